apiVersion: 1
providers:
  - name: slotmatch
    type: file
    options:
      path: /etc/grafana/dashboards
