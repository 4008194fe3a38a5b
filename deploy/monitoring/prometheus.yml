global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: nytka
    # In Compose and in Kubernetes alike, each of these names has an address for every replica.
    dns_sd_configs:
      - type: A
        port: 9464
        refresh_interval: 15s
        names:
          - gateway-metrics
          - infrastructure-metrics
          - requests-metrics
          - joiner-metrics
          - scheduler-metrics
          - simulation-metrics
          - flowplan-metrics
    relabel_configs:
      - {source_labels: [__meta_dns_name], regex: (.+)-metrics, target_label: component}
