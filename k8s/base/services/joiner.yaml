apiVersion: apps/v1
kind: Deployment
metadata:
  name: joiner
  labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: joiner}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: joiner}
  template:
    metadata:
      labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: joiner}
    spec:
      containers:
        - name: nytka
          args: [nytka, serve, --service, joiner]
          ports:
            - {name: http, containerPort: 8003}
          resources:
            requests: {cpu: 200m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: joiner
spec:
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: joiner}
  ports:
    - {name: http, port: 8003, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: joiner-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: joiner}
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: joiner
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: joiner}
