# Laid over each of Nytka's Deployments, and the Job.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      containers:
        - name: nytka
          env:
            - name: NYTKA_KAFKA_USERNAME
              valueFrom: {secretKeyRef: {name: nytka, key: kafka-username}}
            - name: NYTKA_KAFKA_PASSWORD
              valueFrom: {secretKeyRef: {name: nytka, key: kafka-password}}
          volumeMounts:
            - {name: authorities, mountPath: /etc/nytka/authorities, readOnly: true}
      volumes:
        - name: authorities
          secret: {secretName: nytka-authorities}
