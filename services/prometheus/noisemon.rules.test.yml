# promtool test rules noisemon.rules.test.yml
rule_files: [noisemon.rules.yml]
evaluation_interval: 1m

tests:
  - name: noisemon stops answering
    interval: 1m
    input_series:
      - {series: 'up{job="noisemon", instance="a"}', values: 1x10 0x10}
    alert_rule_test:
      - {eval_time: 14m, alertname: NoisemonQuiet, exp_alerts: []}
      - eval_time: 17m
        alertname: NoisemonQuiet
        exp_alerts:
          - exp_labels: {severity: critical, job: noisemon, instance: a}
            exp_annotations: &quiet
              summary: noisemon does not answer, so nothing here watches the stations

  - name: noisemon is not scraped at all
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: 1x10}
    alert_rule_test:
      - eval_time: 6m
        alertname: NoisemonQuiet
        exp_alerts:
          - {exp_labels: {severity: critical, job: noisemon}, exp_annotations: *quiet}

  - name: one daemon restarts, and another stays down
    interval: 1m
    input_series:
      - {series: 'noisemon_daemon_up{daemon="ingest"}', values: 1 0 0 1x20}
      - {series: 'noisemon_daemon_up{daemon="analyse"}', values: 1 0x20}
    alert_rule_test:
      - eval_time: 12m
        alertname: NoisemonDaemonDown
        exp_alerts:
          - exp_labels: {severity: critical, daemon: analyse}
            exp_annotations: {summary: "The analyse daemon is stopped, failing or stalled"}

  - name: the data stop after 40 minutes
    interval: 1m
    input_series:
      - {series: 'noisemon_data_timestamp_seconds{stage="received"}', values: 0+60x40 2400x40}
    alert_rule_test:
      - {eval_time: 0m, alertname: NoisemonDataStalled, exp_alerts: []}
      - {eval_time: 60m, alertname: NoisemonDataStalled, exp_alerts: []}
      - eval_time: 75m
        alertname: NoisemonDataStalled
        exp_alerts:
          - exp_labels: {severity: critical, stage: received}
            exp_annotations: {summary: No new data have come for 30 minutes}

  - name: five hours behind matters with hourly slots, but not with daily ones
    interval: 1m
    input_series:
      - {series: 'noisemon_data_timestamp_seconds{instance="a", stage="received"}', values: 18000x40}
      - {series: 'noisemon_data_timestamp_seconds{instance="a", stage="analysed"}', values: 0x40}
      - {series: 'noisemon_slot_seconds{instance="a"}', values: 3600x40}
      - {series: 'noisemon_data_timestamp_seconds{instance="b", stage="received"}', values: 18000x40}
      - {series: 'noisemon_data_timestamp_seconds{instance="b", stage="analysed"}', values: 0x40}
      - {series: 'noisemon_slot_seconds{instance="b"}', values: 86400x40}
    alert_rule_test:
      - eval_time: 35m
        alertname: NoisemonBehind
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: The analyses are 5h 0m 0s behind the data}

  - name: a job fails again and again
    interval: 1m
    input_series:
      - {series: 'noisemon_job_failures{name="clock"}', values: 0 1 2}
    alert_rule_test:
      - {eval_time: 1m, alertname: NoisemonJobFailing, exp_alerts: []}
      - eval_time: 2m
        alertname: NoisemonJobFailing
        exp_alerts:
          - exp_labels: {severity: warning, name: clock}
            exp_annotations: {summary: The job clock has failed 2 times in a row}

  - name: one disk is filling, and the other is as full but steady
    interval: 1m
    input_series:
      - {series: 'noisemon_disk_free_bytes{folder="archive"}', values: 200000-100x90}
      - {series: 'noisemon_disk_size_bytes{folder="archive"}', values: 1000000x90}
      - {series: 'noisemon_disk_free_bytes{folder="state"}', values: 200000x90}
      - {series: 'noisemon_disk_size_bytes{folder="state"}', values: 1000000x90}
    alert_rule_test:
      - eval_time: 80m
        alertname: NoisemonDiskFilling
        exp_alerts:
          - exp_labels: {severity: warning, folder: archive}
            exp_annotations:
              summary: The disk of the archive folder is nearly full, or will be within a week

  - name: a clock error must be large, significant, not silenced and not stale
    interval: 1m
    input_series:
      - {series: noisemon_clock_threshold_seconds, values: 0.2x5}
      - {series: 'noisemon_clock_error_seconds{station="XX.EARLY"}', values: -58 -58 stale}
      - {series: 'noisemon_clock_sigma_seconds{station="XX.EARLY"}', values: 0.05 0.05 stale}
      - {series: 'noisemon_clock_error_seconds{station="XX.SMALL"}', values: 0.15x5}
      - {series: 'noisemon_clock_sigma_seconds{station="XX.SMALL"}', values: 0.001x5}
      - {series: 'noisemon_clock_error_seconds{station="XX.VAGUE"}', values: 0.5x5}
      - {series: 'noisemon_clock_sigma_seconds{station="XX.VAGUE"}', values: 0.2x5}
      - {series: 'noisemon_clock_error_seconds{station="XX.KNOWN"}', values: 3x5}
      - {series: 'noisemon_clock_sigma_seconds{station="XX.KNOWN"}', values: 0.05x5}
      - series: 'noisemon_alerts_firing{station="XX.KNOWN", kind="clock_error", silenced="true"}'
        values: 1x5
    alert_rule_test:
      - eval_time: 1m
        alertname: NoisemonClockError
        exp_alerts:
          - exp_labels: {severity: critical, station: XX.EARLY}
            exp_annotations: {summary: The clock of XX.EARLY is off by 58.00 s}
      - {eval_time: 3m, alertname: NoisemonClockError, exp_alerts: []}

  - name: findings pass through, except notices, silenced ones and a station's clock
    interval: 1m
    input_series:
      - series: 'noisemon_alerts_firing{station="XX.A", kind="no_data", severity="warning", silenced="false"}'
        values: 1x2
      - series: 'noisemon_alerts_firing{kind="clock_error", severity="warning", silenced="false"}'
        values: 1x2
      - series: 'noisemon_alerts_firing{station="XX.B", kind="no_data", severity="warning", silenced="true"}'
        values: 1x2
      - series: 'noisemon_alerts_firing{station="XX.C", kind="noise_level", severity="notice", silenced="false"}'
        values: 1x2
      - series: 'noisemon_alerts_firing{station="XX.D", kind="clock_error", severity="critical", silenced="false"}'
        values: 1x2
    alert_rule_test:
      - eval_time: 1m
        alertname: NoisemonFinding
        exp_alerts:
          - exp_labels: {station: XX.A, kind: no_data, severity: warning, silenced: "false"}
            exp_annotations: {summary: no_data at XX.A}
          - exp_labels: {kind: clock_error, severity: warning, silenced: "false"}
            exp_annotations: {summary: clock_error at the network}
