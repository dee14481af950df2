# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 5s
tests:
  - name: an outage fires, but a blink and the time between passes do not
    interval: 5s
    input_series:
      - {series: 'kaisac_link_up{instance="out"}', values: 1x5 0x100}
      - {series: 'kaisac_link_reason{instance="out", reason="no_lock"}', values: _x6 1x100}
      - {series: 'kaisac_link_up{instance="blink"}', values: 1x10 0 0 1x100}
      - {series: 'kaisac_link_up{instance="set"}', values: 0x100}
      - {series: 'kaisac_link_reason{instance="set", reason="below_horizon"}', values: 1x100}
      - {series: 'kaisac_input_health{instance="set", input="beacon", health="stale"}', values: 1x100}
      - {series: 'kaisac_input_health{instance="out", input="beacon", health="good"}', values: 1x100}
      - {series: 'kaisac_input_health{instance="out", input="modem", health="unlocked"}', values: 1x100}
    alert_rule_test:
      - {eval_time: 35s, alertname: KaisacLinkDown}
      - eval_time: 60s
        alertname: KaisacLinkDown
        exp_alerts:
          - exp_labels: {instance: out, severity: critical}
            exp_annotations: {summary: The link is down}
      - eval_time: 6m
        alertname: KaisacInputUnhealthy
        exp_alerts:
          - exp_labels: {instance: out, input: modem, health: unlocked, severity: warning}
            exp_annotations: {summary: The modem is unlocked}

  - name: a silent station, lost frames and a standing warning
    interval: 1m
    input_series:
      - {series: 'up{job="kaisac"}', values: 1 0x20}
      - {series: 'kaisac_modem_frames_total{instance="bad"}', values: 0+100x20}
      - {series: 'kaisac_modem_frames_lost_total{instance="bad"}', values: 0+50x20}
      - {series: 'kaisac_modem_frames_total{instance="nr"}', values: 0+100x20}
      - {series: 'kaisac_modem_frames_lost_total{instance="nr"}', values: 0+10x20}
      - {series: 'kaisac_warning{code="clipping"}', values: 1x20}
      - {series: 'kaisac_warning{code="open_loop"}', values: 1x20}
    alert_rule_test:
      - eval_time: 3m
        alertname: KaisacStationSilent
        exp_alerts:
          - exp_labels: {job: kaisac, severity: critical}
            exp_annotations: {summary: The station does not answer}
      - eval_time: 15m
        alertname: KaisacFramesLost
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: The modem loses over a fifth of its frames}
      - eval_time: 16m
        alertname: KaisacWarning
        exp_alerts:
          - exp_labels: {code: clipping, severity: info}
            exp_annotations: {summary: clipping holds; see docs/reference/warnings.md}
