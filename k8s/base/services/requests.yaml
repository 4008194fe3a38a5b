apiVersion: apps/v1
kind: Deployment
metadata:
  name: requests
  labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: requests}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: requests}
  template:
    metadata:
      labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: requests}
    spec:
      containers:
        - name: nytka
          args: [nytka, serve, --service, requests]
          ports:
            - {name: http, containerPort: 8002}
          resources:
            requests: {cpu: 150m, memory: 192Mi}
            limits: {memory: 512Mi}
---
apiVersion: v1
kind: Service
metadata:
  name: requests
spec:
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: requests}
  ports:
    - {name: http, port: 8002, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: requests-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: requests}
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: requests
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: requests}
