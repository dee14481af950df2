# A fade that the station handles raises none of these.
groups:
  - name: kaisac
    rules:
      - alert: KaisacLinkDown
        expr: >-
          kaisac_link_up == 0
          unless ignoring (reason) kaisac_link_reason{reason="below_horizon"}
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "The link is down"
      - alert: KaisacStationSilent
        expr: up{job="kaisac"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The station does not answer"
      - alert: KaisacInputUnhealthy
        expr: >-
          kaisac_input_health{health!~"good|ceiling"}
          unless ignoring (input, health, reason) kaisac_link_reason{reason="below_horizon"}
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.input }} is {{ $labels.health }}"
      - alert: KaisacFramesLost
        expr: rate(kaisac_modem_frames_lost_total[5m]) > 0.2 * rate(kaisac_modem_frames_total[5m])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The modem loses over a fifth of its frames"
      - alert: KaisacWarning
        expr: kaisac_warning{code!~"open_loop|level_only|link_down"}
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.code }} holds; see docs/reference/warnings.md"
