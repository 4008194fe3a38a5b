# Laid over each Deployment, and the Job.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: nytka
          image: nytka
          envFrom:
            - configMapRef: {name: nytka}
          env:
            - name: NYTKA_DATABASE_URL
              valueFrom: {secretKeyRef: {name: nytka, key: database-url}}
            - name: NYTKA_SERVICE_SECRET
              valueFrom: {secretKeyRef: {name: nytka, key: service-secret}}
            - name: NYTKA_FORMER_SERVICE_SECRET
              valueFrom: {secretKeyRef: {name: nytka, key: former-service-secret, optional: true}}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 256Mi}
