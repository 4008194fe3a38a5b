apiVersion: apps/v1
kind: Deployment
metadata:
  name: simulation
  labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: simulation}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: simulation}
  template:
    metadata:
      labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: simulation}
    spec:
      containers:
        - name: nytka
          args: [nytka, serve, --service, simulation]
          ports:
            - {name: http, containerPort: 8005}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: simulation
spec:
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: simulation}
  ports:
    - {name: http, port: 8005, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: simulation-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: simulation}
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: simulation
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: simulation}
