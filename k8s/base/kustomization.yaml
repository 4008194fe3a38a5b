apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - services/gateway.yaml
  - services/infrastructure.yaml
  - services/requests.yaml
  - services/joiner.yaml
  - services/scheduler.yaml
  - services/simulation.yaml
  - services/flowplan.yaml
  - migrate.yaml
  - ingress.yaml
  - network-policies.yaml
patches:
  - path: every-pod.yaml
    target: {kind: Deployment|Job}
  - path: every-service.yaml
    target: {kind: Deployment}
configMapGenerator:
  - name: nytka
    literals:
      - NYTKA_METRICS_PORT=9464
      - NYTKA_DRAIN=5
      # A pod sees all the cores of its node, and would start a thread for each.
      - NYTKA_BUILD_THREADS=2
      - NYTKA_INFRASTRUCTURE_URL=http://infrastructure:8001
      - NYTKA_REQUESTS_URL=http://requests:8002
      - NYTKA_JOINER_URL=http://joiner:8003
      - NYTKA_SCHEDULER_URL=http://scheduler:8004
      - NYTKA_SIMULATION_URL=http://simulation:8005
      - NYTKA_FLOWPLAN_URL=http://flowplan:8006
