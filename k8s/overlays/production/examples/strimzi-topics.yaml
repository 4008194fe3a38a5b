# `make schemas` writes this from shared/nytka_platform/messaging/topics.py.
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.infrastructure
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 3
  config:
    retention.ms: '604800000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.requests
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 6
  config:
    retention.ms: '604800000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.section-jobs
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 12
  config:
    retention.ms: '3600000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.build-jobs
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 12
  config:
    retention.ms: '3600000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.section-results
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 6
  config:
    retention.ms: '3600000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.timetables
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 6
  config:
    retention.ms: '604800000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.study-jobs
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 12
  config:
    retention.ms: '3600000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.studies
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 3
  config:
    retention.ms: '604800000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.flow-plans
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 3
  config:
    retention.ms: '604800000'
    max.message.bytes: '16777216'
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: nytka.dead-letters
  namespace: kafka
  labels:
    strimzi.io/cluster: railway
spec:
  partitions: 1
  config:
    retention.ms: '2592000000'
    max.message.bytes: '16777216'
