apiVersion: v1
kind: Namespace
metadata:
  name: nytka
  labels: {pod-security.kubernetes.io/enforce: restricted}
