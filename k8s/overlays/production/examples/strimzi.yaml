# A broker and a user for Nytka. The password is in the Secret nytka, and the authority in railway-cluster-ca-cert.
apiVersion: kafka.strimzi.io/v1
kind: KafkaNodePool
metadata:
  name: nodes
  namespace: kafka
  labels: {strimzi.io/cluster: railway}
spec:
  replicas: 3
  roles: [controller, broker]
  storage: {type: persistent-claim, size: 20Gi}
---
apiVersion: kafka.strimzi.io/v1
kind: Kafka
metadata:
  name: railway
  namespace: kafka
spec:
  kafka:
    listeners:
      - {name: tls, port: 9093, type: internal, tls: true, authentication: {type: scram-sha-512}}
    authorization: {type: simple}
    config:
      auto.create.topics.enable: false
      default.replication.factor: 3
      min.insync.replicas: 2
  entityOperator:
    topicOperator: {}
    userOperator: {}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: nytka
  namespace: kafka
  labels: {strimzi.io/cluster: railway}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
      - resource: {type: topic, name: nytka., patternType: prefix}
        operations: [Create, Describe, Read, Write]
      - resource: {type: group, name: nytka., patternType: prefix}
        operations: [Describe, Read]
