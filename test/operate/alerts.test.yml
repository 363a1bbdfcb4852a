rule_files:
  - ../../examples/prometheus-alerts.yml

tests:
  - interval: 1m
    input_series:
      # Three queues whose backend gives no age: one with no worker, one too slow, one that keeps up.
      - { series: 'taskq_messages{queue="unserved",state="ready"}', values: 5x20 }
      - { series: 'taskq_messages{queue="slow",state="ready"}', values: 1000x20 }
      - { series: 'taskq_outcomes_total{queue="slow",outcome="completed"}', values: 0+10x20 }
      - { series: 'taskq_messages{queue="quick",state="ready"}', values: 1000x20 }
      - { series: 'taskq_outcomes_total{queue="quick",outcome="completed"}', values: 0+5000x20 }
      # Where there is an age, it decides.
      - { series: 'taskq_messages{queue="young",state="ready"}', values: 1000x20 }
      - { series: 'taskq_oldest_ready_age_seconds{queue="young"}', values: 2x20 }
      - { series: 'taskq_oldest_ready_age_seconds{queue="old"}', values: 400x20 }
    promql_expr_test:
      - expr: count by (queue) (ALERTS{alertname="TaskqFallingBehind",alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - { labels: '{queue="unserved"}', value: 1 }
          - { labels: '{queue="slow"}', value: 1 }
          - { labels: '{queue="old"}', value: 1 }
