# The same files that Compose mounts, as ConfigMaps for k8s/monitoring.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: prometheus
    files: [prometheus.yml, alerts.yml]
  - name: grafana-datasources
    files: [grafana/datasources.yml]
  - name: grafana-providers
    files: [grafana/dashboards.yml]
  - name: grafana-dashboards
    files: [grafana/dashboards/operators.json, grafana/dashboards/planning.json]
