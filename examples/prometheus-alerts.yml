groups:
  - name: taskq
    rules:
      - alert: TaskqBackendUnreachable
        expr: max by (queue) (taskq_up) == 0
        for: 2m
        annotations:
          summary: No process can read queue {{ $labels.queue }}.
      - alert: TaskqFallingBehind
        # SQS and IronMQ give no age. There the backlog is compared with five minutes of the fleet's work.
        expr: >
          max by (queue) (taskq_oldest_ready_age_seconds) > 300
          or (
            max by (queue) (taskq_messages{state="ready"}) > 0
            unless on (queue) taskq_oldest_ready_age_seconds
            unless on (queue)
              max by (queue) (taskq_messages{state="ready"})
              <= sum by (queue) (increase(taskq_outcomes_total[5m]))
          )
        for: 5m
        annotations:
          summary: Messages of {{ $labels.queue }} wait over five minutes.
      - alert: TaskqNewDeadLetters
        expr: max by (queue) (delta(taskq_messages{state="dead"}[10m])) > 0
        annotations:
          summary: Messages of {{ $labels.queue }} have failed for good.
      - alert: TaskqRunsFailing
        expr: >
          sum by (queue) (rate(taskq_outcomes_total{outcome!="completed"}[5m]))
          / sum by (queue) (rate(taskq_outcomes_total[5m])) > 0.1
        for: 10m
        annotations:
          summary: Over a tenth of the runs of {{ $labels.queue }} fail.
      - alert: TaskqPaused
        expr: max by (consumer) (taskq_consumer_paused) > 0
        for: 15m
        annotations:
          summary: The consumer of {{ $labels.consumer }} has been paused for 15 minutes.
