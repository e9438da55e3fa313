apiVersion: 1
providers:
  - name: noisemon
    folder: noisemon
    type: file
    options:
      path: /var/lib/grafana/dashboards/noisemon
