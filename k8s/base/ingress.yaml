apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: nytka
spec:
  tls:
    - {hosts: [nytka.localhost], secretName: nytka-tls}
  rules:
    - host: nytka.localhost
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: {name: gateway, port: {name: http}}
