# docs/operations.md says what to do about each alert.
groups:
  - name: slotmatch
    rules:
      - alert: SlotmatchDown
        expr: up{job="slotmatch"} == 0 or absent(up{job="slotmatch"})
        for: 2m
        labels: {severity: critical}
        annotations: {summary: A replica does not answer scrapes.}

      - alert: SlotmatchStabilityCheckFailed
        expr: increase(slotmatch_stability_check_failures_total[1h]) > 0
        labels: {severity: critical}
        annotations: {summary: An outcome failed the stability check and was withheld.}

      - alert: SlotmatchCallsFailing
        expr: |
          sum(rate(slotmatch_calls_total{code=~"INTERNAL|DEADLINE_EXCEEDED"}[5m]))
            / sum(rate(slotmatch_calls_total[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Over 5% of calls fail or time out.}

      - alert: SlotmatchOverloaded
        expr: |
          sum(rate(slotmatch_calls_refused_total{reason="overloaded"}[5m]))
            / sum(rate(slotmatch_calls_total[5m])) > 0.01
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Over 1% of calls are shed.}

      - alert: SlotmatchQueueSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(slotmatch_queue_wait_seconds_bucket[5m]))) > 5
        for: 10m
        labels: {severity: warning}
        annotations: {summary: The slowest 1% of calls wait over 5 s for a worker.}

      - alert: SlotmatchMemoryBudgetNearlyFull
        expr: avg_over_time(slotmatch_memory_reserved_bytes[10m]) / slotmatch_memory_budget_bytes > 0.75
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Calls hold over 75% of a replica's memory budget.}

      - alert: SlotmatchCallersRejected
        expr: sum(increase(slotmatch_calls_total{code="UNAUTHENTICATED"}[5m])) > 20
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Callers keep sending a missing or wrong token.}

      - alert: SlotmatchAccessFileFaulty
        expr: slotmatch_access_files_ok == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: A replica's token file or certificate is faulty or expired.}
