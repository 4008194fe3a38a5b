"""Prometheus and Grafana, as both deployments have them."""
