# Name where yours are. An OpenID provider and a collector of traces each need a rule here too.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: to-the-stores
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: nytka}
  policyTypes: [Egress]
  egress:
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: databases}
      ports: [{port: 5432}]
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: kafka}
      ports: [{port: 9093}]
