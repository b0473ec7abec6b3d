# Rules for Prometheus. docs/operator/operations.md says what to do about each.
groups:
  - name: hisp
    rules:
      - alert: HispDown
        expr: up{job="hisp"} == 0
        for: 2m
      - alert: HispCannotStore
        expr: increase(hisp_refusals_total{reason=~"store_full|store_failure|internal"}[10m]) > 0
      - alert: HispQueueIsOld
        expr: hisp_queue_oldest_job_seconds > 3600
      - alert: HispDeliveriesFail
        expr: increase(hisp_queue_attempts_total{result="failed"}[1h]) > 10
      - alert: HispCertificateExpires
        expr: hisp_certificate_expiry_timestamp_seconds - time() < 30 * 86400
      - alert: HispLimitsConnections
        expr: increase(hisp_connections_limited_total[5m]) > 0
        for: 15m
