# Nytka on one machine. `make up` writes the secrets to .env, and starts this. Other settings go in nytka.env.
name: nytka

x-confined: &confined
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: local

x-settings: &settings
  NYTKA_DATABASE_URL: postgresql://nytka:${POSTGRES_PASSWORD:?run make up}@postgres:5432/nytka
  NYTKA_KAFKA_SERVERS: kafka:9092
  NYTKA_SERVICE_SECRET: ${NYTKA_SERVICE_SECRET:?run make up}
  NYTKA_METRICS_PORT: "9464"
  NYTKA_INFRASTRUCTURE_URL: http://infrastructure:8001
  NYTKA_REQUESTS_URL: http://requests:8002
  NYTKA_JOINER_URL: http://joiner:8003
  NYTKA_SCHEDULER_URL: http://scheduler:8004
  NYTKA_SIMULATION_URL: http://simulation:8005
  NYTKA_FLOWPLAN_URL: http://flowplan:8006

x-nytka: &nytka
  <<: *confined
  image: nytka:0.1.0
  pull_policy: never
  init: true
  env_file:
    - {path: nytka.env, required: false}
  environment: *settings

x-service: &service
  <<: *nytka
  stop_grace_period: 45s
  depends_on:
    migrate: {condition: service_completed_successfully}

x-ready: &ready "import sys, urllib.request as web; web.build_opener(web.ProxyHandler({})).open(sys.argv[1])"

x-checked: &checked
  interval: 10s
  timeout: 10s
  retries: 6
  start_period: 90s

services:
  gateway:
    <<: *service
    command: [nytka, serve, --service, gateway]
    environment:
      <<: *settings
      NYTKA_ADMIN_KEY: ${NYTKA_ADMIN_KEY:?run make up}
    ports: ["${PUBLISH_ON:-127.0.0.1}:8000:8000"]
    networks: {default: {aliases: [gateway-metrics]}}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, *ready, "http://127.0.0.1:8000/readyz"]

  infrastructure:
    <<: *service
    command: [nytka, serve, --service, infrastructure]
    networks: {default: {aliases: [infrastructure-metrics]}}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, *ready, "http://127.0.0.1:8001/readyz"]

  requests:
    <<: *service
    command: [nytka, serve, --service, requests]
    networks: {default: {aliases: [requests-metrics]}}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, *ready, "http://127.0.0.1:8002/readyz"]

  joiner:
    <<: *service
    command: [nytka, serve, --service, joiner]
    networks: {default: {aliases: [joiner-metrics]}}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, *ready, "http://127.0.0.1:8003/readyz"]

  scheduler:
    <<: *service
    command: [nytka, serve, --service, scheduler]
    networks: {default: {aliases: [scheduler-metrics]}}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, *ready, "http://127.0.0.1:8004/readyz"]

  simulation:
    <<: *service
    command: [nytka, serve, --service, simulation]
    networks: {default: {aliases: [simulation-metrics]}}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, *ready, "http://127.0.0.1:8005/readyz"]

  flowplan:
    <<: *service
    command: [nytka, serve, --service, flowplan]
    networks: {default: {aliases: [flowplan-metrics]}}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, *ready, "http://127.0.0.1:8006/readyz"]

  migrate:
    <<: *nytka
    build: .
    command: [nytka, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}
      kafka: {condition: service_healthy}

  example:
    <<: *nytka
    profiles: [example]
    command: [nytka, load-example]
    restart: "no"
    environment:
      NYTKA_URL: http://gateway:8000
      NYTKA_ADMIN_KEY: ${NYTKA_ADMIN_KEY:?run make up}

  postgres:
    image: postgres:15.18-bookworm
    restart: unless-stopped
    logging: *logging
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: nytka
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make up}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *checked
      # Over TCP, since the server that makes the first database listens on a socket alone.
      test: [CMD, pg_isready, -q, -h, 127.0.0.1, -U, nytka]

  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    logging: *logging
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      <<: *checked
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/9092"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    command: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus]
    volumes:
      - ./deploy/monitoring/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/monitoring/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    healthcheck:
      <<: *checked
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.1
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run make up}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    ports: ["${PUBLISH_ON:-127.0.0.1}:3000:3000"]
    volumes:
      - ./deploy/monitoring/grafana/datasources.yml:/etc/grafana/provisioning/datasources/nytka.yml:ro
      - ./deploy/monitoring/grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/nytka.yml:ro
      - ./deploy/monitoring/grafana/dashboards:/etc/nytka/dashboards:ro
      - grafana:/var/lib/grafana
    healthcheck:
      <<: *checked
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  postgres:
  kafka:
  prometheus:
  grafana:
