apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: slotmatch
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: slotmatch}
