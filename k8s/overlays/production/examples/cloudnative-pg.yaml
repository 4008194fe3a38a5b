# A database for Nytka. Its URL is the key `fqdn-uri` of the Secret nytka-app, and its authority is in nytka-ca.
apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: nytka
  namespace: databases
spec:
  instances: 3
  imageName: ghcr.io/cloudnative-pg/postgresql:15.18
  bootstrap:
    initdb: {database: nytka, owner: nytka}
  postgresql:
    parameters: {max_connections: "200"}
    # A booking that has been confirmed must survive a failover.
    synchronous: {method: any, number: 1}
  storage: {size: 100Gi}
  resources:
    requests: {cpu: "1", memory: 4Gi}
    limits: {memory: 4Gi}
