# kubectl apply -k deploy/kubernetes, with `images` set to where you pushed the image.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - services.yaml
  - autoscaler.yaml
  - disruption-budget.yaml
images:
  - name: slotmatch
    newTag: 1.0.0
