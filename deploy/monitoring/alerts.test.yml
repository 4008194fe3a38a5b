# Each alert is quiet while all is well, and then fires. A point is a minute.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: One replica is down, and then the other vanishes
    interval: 1m
    input_series:
      - {series: 'up{job="nytka", component="gateway"}', values: 1x30}
      - {series: 'up{job="nytka", component="infrastructure"}', values: 1x30}
      - {series: 'up{job="nytka", component="requests"}', values: 1x30}
      - {series: 'up{job="nytka", component="scheduler"}', values: 1x30}
      - {series: 'up{job="nytka", component="simulation"}', values: 1x30}
      - {series: 'up{job="nytka", component="flowplan"}', values: 1x30}
      - {series: 'up{job="nytka", component="joiner", instance="a"}', values: 0x30}
      - {series: 'up{job="nytka", component="joiner", instance="b"}', values: 1x10 stale}
    alert_rule_test:
      - {alertname: NytkaServiceDown, eval_time: 10m, exp_alerts: []}
      - alertname: NytkaServiceDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, component: joiner}
            exp_annotations: {summary: "No replica of joiner answers."}

  - name: One restart, and then many
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="nytka", component="scheduler"}', values: 0x5 300x15 1260+60x5}
    alert_rule_test:
      - {alertname: NytkaRestarting, eval_time: 20m, exp_alerts: []}
      - alertname: NytkaRestarting
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: warning, component: scheduler}
            exp_annotations: {summary: "A replica of scheduler keeps restarting."}

  - name: Callers' mistakes and a few failures, and then many failures
    interval: 1m
    input_series:
      - {series: 'nytka_http_request_seconds_count{service="gateway", status="200"}', values: 0+100x40}
      - {series: 'nytka_http_request_seconds_count{service="gateway", status="422"}', values: 0+50x40}
      - {series: 'nytka_http_request_seconds_count{service="gateway", status="503"}', values: 0+1x20 40+20x19}
    alert_rule_test:
      - {alertname: NytkaCallsFailing, eval_time: 20m, exp_alerts: []}
      - alertname: NytkaCallsFailing
        eval_time: 35m
        exp_alerts:
          - exp_labels: {severity: critical, service: gateway}
            exp_annotations: {summary: "More than 5% of calls to gateway fail."}

  - name: A short wait, and then a growing one
    interval: 1m
    input_series:
      - {series: 'nytka_longest_wait_seconds', values: 30x10 60+60x10}
    alert_rule_test:
      - {alertname: NytkaRequestUnanswered, eval_time: 10m, exp_alerts: []}
      - alertname: NytkaRequestUnanswered
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A carrier has waited over two minutes for an answer."}

  - name: Quick answers, and then slow ones
    interval: 1m
    input_series:
      - {series: 'nytka_time_to_answer_seconds_bucket{le="2.5"}', values: 0+100x25 2550+50x25}
      - {series: 'nytka_time_to_answer_seconds_bucket{le="10.0"}', values: 0+100x51}
      - {series: 'nytka_time_to_answer_seconds_bucket{le="+Inf"}', values: 0+100x51}
    alert_rule_test:
      - {alertname: NytkaAnswersSlow, eval_time: 25m, exp_alerts: []}
      - alertname: NytkaAnswersSlow
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "One answer in twenty takes over 2.5 seconds."}

  - name: The broker restarts, and then stays away
    interval: 1m
    input_series:
      - {series: 'nytka_outbox_age_seconds{service="requests"}', values: 0x5 70 0x4 70+60x10}
    alert_rule_test:
      - {alertname: NytkaOutboxStuck, eval_time: 6m, exp_alerts: []}
      - alertname: NytkaOutboxStuck
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, service: requests}
            exp_annotations: {summary: "The events of requests do not reach the broker."}

  - name: A burst, and then a lasting backlog shared by two replicas
    interval: 1m
    input_series:
      - {series: 'nytka_consumer_lag{consumer="joiner", instance="a"}', values: 900x5 0x9 300x20}
      - {series: 'nytka_consumer_lag{consumer="joiner", instance="b"}', values: 0x15 300x20}
    alert_rule_test:
      - {alertname: NytkaConsumerBehind, eval_time: 5m, exp_alerts: []}
      - alertname: NytkaConsumerBehind
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, consumer: joiner}
            exp_annotations: {summary: "Over 500 events wait for joiner."}

  - name: An old dead letter, and then a new one
    interval: 1m
    input_series:
      - {series: 'nytka_dead_letters_total{consumer="joiner"}', values: 1x40 2x5}
    alert_rule_test:
      - {alertname: NytkaDeadLetters, eval_time: 40m, exp_alerts: []}
      - alertname: NytkaDeadLetters
        eval_time: 42m
        exp_alerts:
          - exp_labels: {severity: warning, consumer: joiner}
            exp_annotations: {summary: "joiner could not handle an event."}

  - name: Nothing is sent again, and then much is
    interval: 1m
    input_series:
      - {series: 'nytka_events_resent_total{service="joiner"}', values: 0x10 400x5}
    alert_rule_test:
      - {alertname: NytkaBrokerLostData, eval_time: 10m, exp_alerts: []}
      - alertname: NytkaBrokerLostData
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The broker lost events, and they were sent again."}

  - name: A build fills a scheduler, and then requests do
    interval: 1m
    input_series:
      - {series: 'nytka_solver_seconds_total{component="scheduler", lane="builds"}', values: 0+60x45}
      - {series: 'nytka_solver_seconds_total{component="scheduler", lane="requests"}', values: 0+6x20 175+55x25}
    alert_rule_test:
      - {alertname: NytkaSchedulersFull, eval_time: 20m, exp_alerts: []}
      - alertname: NytkaSchedulersFull
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The schedulers spend over 80% of their time on requests."}
