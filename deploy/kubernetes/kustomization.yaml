# kubectl apply -k deploy/kubernetes. docs/operations.md builds this tag; if you push the image to a
# registry, add its name there as `newName`.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - services.yaml
  - autoscaler.yaml
  - disruption-budget.yaml
images:
  - name: slotmatch
    newTag: 1.1.0
