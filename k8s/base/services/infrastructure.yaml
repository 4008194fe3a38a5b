apiVersion: apps/v1
kind: Deployment
metadata:
  name: infrastructure
  labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: infrastructure}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: infrastructure}
  template:
    metadata:
      labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: infrastructure}
    spec:
      containers:
        - name: nytka
          args: [nytka, serve, --service, infrastructure]
          ports:
            - {name: http, containerPort: 8001}
          resources:
            requests: {cpu: 50m, memory: 160Mi}
            limits: {memory: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: infrastructure
spec:
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: infrastructure}
  ports:
    - {name: http, port: 8001, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: infrastructure-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: infrastructure}
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: infrastructure
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: infrastructure}
