# promtool test rules deploy/prometheus/alerts_test.yml
# In each test, all is well for 20 minutes, and then the alert has cause to fire.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="slotmatch"}', values: 1x20 0x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchDown}
      - eval_time: 40m
        alertname: SlotmatchDown
        exp_alerts:
          - exp_labels: {severity: critical, job: slotmatch}
            exp_annotations: {summary: A replica does not answer scrapes.}
  - interval: 1m
    input_series:
      - {series: 'slotmatch_stability_check_failures_total', values: 0x20 1x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchStabilityCheckFailed}
      - eval_time: 40m
        alertname: SlotmatchStabilityCheckFailed
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: An outcome failed the stability check and was withheld.}
  - interval: 1m
    input_series:
      - {series: 'slotmatch_calls_total{code="OK"}', values: 0+100x41}
      - {series: 'slotmatch_calls_total{code="INVALID_ARGUMENT"}', values: 0+50x41}
      - {series: 'slotmatch_calls_total{code="DEADLINE_EXCEEDED"}', values: 0+1x20 40+20x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchCallsFailing}
      - eval_time: 40m
        alertname: SlotmatchCallsFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Over 5% of calls fail or time out.}
  - interval: 1m
    input_series:
      - {series: 'slotmatch_calls_total{code="OK"}', values: 0+100x41}
      - {series: 'slotmatch_calls_refused_total{reason="limit_exceeded"}', values: 0+50x41}
      - {series: 'slotmatch_calls_refused_total{reason="overloaded"}', values: 0x20 5+5x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchOverloaded}
      - eval_time: 40m
        alertname: SlotmatchOverloaded
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Over 1% of calls are shed.}
  - interval: 1m
    input_series:
      - {series: 'slotmatch_queue_wait_seconds_bucket{le="5"}', values: 0+100x20 2050+50x20}
      - {series: 'slotmatch_queue_wait_seconds_bucket{le="10"}', values: 0+100x41}
      - {series: 'slotmatch_queue_wait_seconds_bucket{le="+Inf"}', values: 0+100x41}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchQueueSlow}
      - eval_time: 40m
        alertname: SlotmatchQueueSlow
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The slowest 1% of calls wait over 5 s for a worker.}
  - interval: 1m
    input_series:
      - {series: 'slotmatch_memory_reserved_bytes', values: 50x20 85x20}
      - {series: 'slotmatch_memory_budget_bytes', values: 100x41}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchMemoryBudgetNearlyFull}
      - eval_time: 40m
        alertname: SlotmatchMemoryBudgetNearlyFull
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Calls hold over 75% of a replica's memory budget.}
  - interval: 1m
    input_series:
      - {series: 'slotmatch_calls_total{code="UNAUTHENTICATED"}', values: 0+1x20 30+10x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchCallersRejected}
      - eval_time: 40m
        alertname: SlotmatchCallersRejected
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Callers keep sending a missing or wrong token.}
  - interval: 1m
    input_series:
      - {series: 'slotmatch_access_files_ok', values: 1x20 0x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: SlotmatchAccessFileFaulty}
      - eval_time: 40m
        alertname: SlotmatchAccessFileFaulty
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: A replica's token file or certificate is faulty or expired.}
