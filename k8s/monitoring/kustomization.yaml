# A Prometheus and a Grafana for Nytka alone. Leave this out if you load deploy/monitoring into your own.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../deploy/monitoring
  - prometheus.yaml
  - grafana.yaml
  - network-policies.yaml
