# Resolves to every ready replica. A client that dials dns:///slotmatch-headless:50051 with the
# round_robin policy balances each call.
apiVersion: v1
kind: Service
metadata:
  name: slotmatch-headless
  labels: {app.kubernetes.io/name: slotmatch}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: slotmatch}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
    - {name: http, port: 8080, targetPort: http, appProtocol: http}
    - {name: metrics, port: 9464, targetPort: metrics}
---
# One address, for a mesh or gateway that balances each call. Without one, it balances only
# connections.
apiVersion: v1
kind: Service
metadata:
  name: slotmatch
  labels: {app.kubernetes.io/name: slotmatch}
spec:
  selector: {app.kubernetes.io/name: slotmatch}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
    - {name: http, port: 8080, targetPort: http, appProtocol: http}
