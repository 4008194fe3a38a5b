# On the railway's own PostgreSQL and Kafka, over TLS. It needs KEDA. Change the image, the host and the brokers.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: nytka
resources:
  - ../../base
  - ../../monitoring
  - scaling.yaml
  - network-policies.yaml
images:
  - {name: nytka, newName: registry.example.org/nytka, newTag: 0.1.0}
configMapGenerator:
  - name: nytka
    behavior: merge
    literals:
      - NYTKA_KAFKA_SERVERS=railway-kafka-bootstrap.kafka.svc:9093
      - NYTKA_KAFKA_SECURITY_PROTOCOL=SASL_SSL
      - NYTKA_KAFKA_CA_FILE=/etc/nytka/authorities/kafka.crt
      - NYTKA_DATABASE_SSL_MODE=verify-full
      - NYTKA_DATABASE_CA_FILE=/etc/nytka/authorities/database.crt
patches:
  - path: credentials.yaml
    target: {kind: Deployment|Job, labelSelector: app.kubernetes.io/name=nytka}
  - target: {kind: Ingress}
    patch: |-
      - {op: replace, path: /spec/rules/0/host, value: nytka.example.org}
      - {op: replace, path: /spec/tls/0/hosts/0, value: nytka.example.org}
