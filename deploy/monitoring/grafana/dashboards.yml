apiVersion: 1
providers:
  - name: Nytka
    folder: Nytka
    type: file
    options: {path: /etc/nytka/dashboards}
