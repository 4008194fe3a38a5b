apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: kafka
spec:
  secretTargetRef:
    - {parameter: username, name: nytka, key: kafka-username}
    - {parameter: password, name: nytka, key: kafka-password}
    - {parameter: ca, name: nytka-authorities, key: kafka.crt}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: scheduler
spec:
  scaleTargetRef: {name: scheduler}
  minReplicaCount: 2
  maxReplicaCount: 12
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # A build under way shows as no lag, and starts its stage again if its pod goes.
        scaleDown: {stabilizationWindowSeconds: 900}
  triggers:
    - type: kafka
      authenticationRef: {name: kafka}
      metadata:
        bootstrapServersFromEnv: NYTKA_KAFKA_SERVERS
        consumerGroup: nytka.scheduler
        topic: nytka.section-jobs
        lagThreshold: "4"
        offsetResetPolicy: earliest
        sasl: scram_sha512
        tls: enable
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: simulation
spec:
  scaleTargetRef: {name: simulation}
  minReplicaCount: 2
  maxReplicaCount: 6
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # A study under way shows as no lag, and starts again if its pod goes.
        scaleDown: {stabilizationWindowSeconds: 900}
  triggers:
    - type: kafka
      authenticationRef: {name: kafka}
      metadata:
        bootstrapServersFromEnv: NYTKA_KAFKA_SERVERS
        consumerGroup: nytka.simulation-studies
        topic: nytka.study-jobs
        lagThreshold: "2"
        offsetResetPolicy: earliest
        sasl: scram_sha512
        tls: enable
