apiVersion: apps/v1
kind: Deployment
metadata:
  name: slotmatch
  labels: {app.kubernetes.io/name: slotmatch}
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: slotmatch}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: slotmatch}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # More than the drain delay and the grace period together.
      terminationGracePeriodSeconds: 70
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: slotmatch}
      containers:
        - name: slotmatch
          image: slotmatch
          env:
            # Kubernetes' gRPC probes cannot speak TLS, so they use the port for health alone.
            - {name: SLOTMATCH_HEALTH_LISTEN, value: "0.0.0.0:50052"}
            - {name: SLOTMATCH_DRAIN_DELAY, value: 5s}
            - {name: SLOTMATCH_GRACE_PERIOD, value: 60s}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8080}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            grpc: {port: 50052}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 8
          # Workers and the memory budget follow the limits. docs/operations.md gives the sizing.
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
