apiVersion: 1
datasources:
  - name: noisemon
    uid: noisemon
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    jsonData:
      timeInterval: 60s
