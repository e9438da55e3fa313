groups:
  # What noisemon cannot report about itself.
  - name: noisemon-service
    rules:
      - alert: NoisemonQuiet
        expr: up{job="noisemon"} == 0 or absent(up{job="noisemon"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: noisemon does not answer, so nothing here watches the stations

      - alert: NoisemonDaemonDown
        expr: noisemon_daemon_up == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: The {{ $labels.daemon }} daemon is stopped, failing or stalled

      - alert: NoisemonDataStalled
        expr: |
          changes(noisemon_data_timestamp_seconds{stage="received"}[30m]) == 0
          and noisemon_data_timestamp_seconds{stage="received"} offset 30m
        labels: {severity: critical}
        annotations:
          summary: No new data have come for 30 minutes

      - alert: NoisemonBehind
        expr: |
          max by (job, instance) (noisemon_data_timestamp_seconds)
          - min by (job, instance) (noisemon_data_timestamp_seconds)
          > 10800 + max by (job, instance) (noisemon_slot_seconds)
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The analyses are {{ $value | humanizeDuration }} behind the data

      - alert: NoisemonJobFailing
        expr: noisemon_job_failures >= 2
        labels: {severity: warning}
        annotations:
          summary: The job {{ $labels.name }} has failed {{ $value }} times in a row

      - alert: NoisemonDiskFilling
        expr: |
          noisemon_disk_free_bytes / noisemon_disk_size_bytes < 0.05
          or (
            noisemon_disk_free_bytes / noisemon_disk_size_bytes < 0.3
            and predict_linear(noisemon_disk_free_bytes[1d], 7 * 86400) < 0
          )
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The disk of the {{ $labels.folder }} folder is nearly full, or will be within a week

  - name: noisemon-stations
    rules:
      # There is no "for", because the estimate already covers hours of data.
      - alert: NoisemonClockError
        expr: |
          (
            abs(noisemon_clock_error_seconds) > on (job, instance) group_left noisemon_clock_threshold_seconds
            and abs(noisemon_clock_error_seconds) - 5 * noisemon_clock_sigma_seconds
              > on (job, instance) group_left noisemon_clock_threshold_seconds / 2
          )
          unless on (job, instance, station) noisemon_alerts_firing{kind="clock_error", silenced="true"}
        labels: {severity: critical}
        annotations:
          summary: The clock of {{ $labels.station }} is off by {{ $value | printf "%.2f" }} s

      # All other findings of noisemon's own rules, with their own severity. The clock errors
      # without a station are those that the network cannot pin on one.
      - alert: NoisemonFinding
        expr: |
          noisemon_alerts_firing{kind!="clock_error", severity!="notice", silenced="false"}
          or noisemon_alerts_firing{kind="clock_error", station="", silenced="false"}
        annotations:
          summary: '{{ $labels.kind }} at {{ or $labels.station "the network" }}'
