# One replica of everything, with its own PostgreSQL and Kafka. It needs no operator in the cluster.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: nytka
resources:
  - ../../base
  - ../../monitoring
  - postgres.yaml
  - kafka.yaml
  - network-policies.yaml
images:
  - {name: nytka, newTag: 0.1.0}
configMapGenerator:
  - name: nytka
    behavior: merge
    literals: [NYTKA_KAFKA_SERVERS=kafka:9092]
replicas:
  - {name: gateway, count: 1}
  - {name: infrastructure, count: 1}
  - {name: requests, count: 1}
  - {name: joiner, count: 1}
  - {name: flowplan, count: 1}
