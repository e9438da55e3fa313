# A whole configuration for a Prometheus that watches noisemon alone. For one that you already run,
# copy the scrape job and the rule file. The rules and dashboards expect the job's name.
global:
  scrape_interval: 60s
  evaluation_interval: 60s

rule_files:
  - noisemon.rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: noisemon
    static_configs:
      - targets: ["127.0.0.1:8750"]
    # Needed when web.host is not loopback, unless web.public is set:
    # authorization:
    #   credentials_file: /etc/prometheus/noisemon.token
