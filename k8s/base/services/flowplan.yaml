apiVersion: apps/v1
kind: Deployment
metadata:
  name: flowplan
  labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: flowplan}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: flowplan}
  template:
    metadata:
      labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: flowplan}
    spec:
      containers:
        - name: nytka
          args: [nytka, serve, --service, flowplan]
          ports:
            - {name: http, containerPort: 8006}
          resources:
            requests: {cpu: 50m, memory: 160Mi}
            limits: {memory: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: flowplan
spec:
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: flowplan}
  ports:
    - {name: http, port: 8006, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: flowplan-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: flowplan}
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: flowplan
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: flowplan}
