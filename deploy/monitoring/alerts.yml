# Each has an entry in the runbook, in docs/operations/monitoring.md, and a test in alerts.test.yml.
groups:
  - name: nytka
    rules:
      - alert: NytkaServiceDown
        # A service with no replica at all has no target, so each is asked for by name.
        expr: >-
          label_replace(absent(up{job="nytka", component="gateway"} == 1), "component", "gateway", "", "")
          or label_replace(absent(up{job="nytka", component="infrastructure"} == 1), "component", "infrastructure", "", "")
          or label_replace(absent(up{job="nytka", component="requests"} == 1), "component", "requests", "", "")
          or label_replace(absent(up{job="nytka", component="joiner"} == 1), "component", "joiner", "", "")
          or label_replace(absent(up{job="nytka", component="scheduler"} == 1), "component", "scheduler", "", "")
          or label_replace(absent(up{job="nytka", component="simulation"} == 1), "component", "simulation", "", "")
          or label_replace(absent(up{job="nytka", component="flowplan"} == 1), "component", "flowplan", "", "")
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No replica of {{ $labels.component }} answers."}

      - alert: NytkaRestarting
        expr: max by (component) (changes(process_start_time_seconds{job="nytka"}[15m])) >= 3
        labels: {severity: warning}
        annotations: {summary: "A replica of {{ $labels.component }} keeps restarting."}

      - alert: NytkaCallsFailing
        expr: >-
          sum by (service) (rate(nytka_http_request_seconds_count{status=~"5.."}[5m]))
          / sum by (service) (rate(nytka_http_request_seconds_count[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "More than 5% of calls to {{ $labels.service }} fail."}

      - alert: NytkaRequestUnanswered
        expr: max(nytka_longest_wait_seconds) > 120
        for: 1m
        labels: {severity: critical}
        annotations: {summary: A carrier has waited over two minutes for an answer.}

      - alert: NytkaAnswersSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(nytka_time_to_answer_seconds_bucket[10m]))) > 2.5
        for: 10m
        labels: {severity: warning}
        annotations: {summary: One answer in twenty takes over 2.5 seconds.}

      - alert: NytkaOutboxStuck
        expr: max by (service) (nytka_outbox_age_seconds) > 60
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "The events of {{ $labels.service }} do not reach the broker."}

      - alert: NytkaConsumerBehind
        expr: sum by (consumer) (nytka_consumer_lag) > 500
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Over 500 events wait for {{ $labels.consumer }}."}

      - alert: NytkaDeadLetters
        expr: sum by (consumer) (increase(nytka_dead_letters_total[30m])) > 0
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.consumer }} could not handle an event."}

      - alert: NytkaBrokerLostData
        expr: sum(increase(nytka_events_resent_total[30m])) > 0
        labels: {severity: warning}
        annotations: {summary: "The broker lost events, and they were sent again."}

      - alert: NytkaSchedulersFull
        expr: avg(rate(nytka_solver_seconds_total{component="scheduler", lane="requests"}[5m])) > 0.8
        for: 10m
        labels: {severity: warning}
        annotations: {summary: The schedulers spend over 80% of their time on requests.}
