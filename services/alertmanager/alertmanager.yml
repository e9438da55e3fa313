# An example: replace the mail server and the addresses.
global:
  smtp_smarthost: localhost:25
  smtp_from: alertmanager@example.org
  smtp_require_tls: false

route:
  receiver: station-team
  group_by: [alertname, kind]
  group_wait: 1m
  group_interval: 30m
  repeat_interval: 24h
  routes:
    # Alerts that share a cause, such as a missed leap second, make one mail whatever their kinds.
    - matchers: [cause=~".+"]
      group_by: [network, cause]
      routes:
        - matchers: [severity="critical"]
          receiver: on-duty
          repeat_interval: 4h
    - matchers: [severity="critical"]
      receiver: on-duty
      repeat_interval: 4h

inhibit_rules:
  # A stopped daemon explains a stall and a backlog.
  - source_matchers: [alertname="NoisemonDaemonDown"]
    target_matchers: [alertname=~"NoisemonDataStalled|NoisemonBehind"]
    equal: [instance]

receivers:
  - name: station-team
    email_configs:
      - {to: stations@example.org, send_resolved: true}
  - name: on-duty
    email_configs:
      - {to: duty@example.org, send_resolved: true}
