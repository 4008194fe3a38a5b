apiVersion: apps/v1
kind: Deployment
metadata:
  name: scheduler
  labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: scheduler}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: scheduler}
  template:
    metadata:
      labels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: scheduler}
    spec:
      containers:
        - name: nytka
          args: [nytka, serve, --service, scheduler]
          ports:
            - {name: http, containerPort: 8004}
          resources:
            requests: {cpu: 500m, memory: 640Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: scheduler
spec:
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: scheduler}
  ports:
    - {name: http, port: 8004, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: scheduler-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: scheduler}
  ports:
    - {name: metrics, port: 9464, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: scheduler
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: scheduler}
