# Nothing is allowed but what is named here. Each overlay opens the way to its database and its broker.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: only-dns
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: between-services
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: nytka}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: nytka}
      ports: [{port: 8001, endPort: 8006}]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: nytka}
      ports: [{port: 8001, endPort: 8006}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: to-the-gateway
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: nytka, app.kubernetes.io/component: gateway}
  policyTypes: [Ingress]
  ingress:
    - from:
        # Give this label to the namespace of your ingress controller.
        - namespaceSelector:
            matchLabels: {nytka/ingress: "true"}
      ports: [{port: 8000}]
