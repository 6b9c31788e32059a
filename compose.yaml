# Untried: this has never been started. See docs/operating.md.
# Put POSTGRES_PASSWORD (letters and digits), PLIEGO_SECRET_KEY, PLIEGO_SITE_URL and any other setting in .env.
x-pliego: &pliego
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgres://pliego:${POSTGRES_PASSWORD:?}@database/pliego
    REDIS_URL: redis://redis/0
  volumes: [home:/var/lib/pliego]
  restart: unless-stopped
  depends_on:
    setup: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  setup:
    <<: *pliego
    command: pliego setup
    restart: "no"
    depends_on:
      database: {condition: service_healthy}
  site:
    <<: *pliego
    # For a proxy on this machine, which ends TLS.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/ready/')"]
  worker:
    <<: *pliego
    command: celery -A config worker --queues celery --loglevel INFO
    stop_grace_period: 2m
  slow-worker:
    <<: *pliego
    command: celery -A config worker --queues print,fiscal --loglevel INFO
    stop_grace_period: 2m
  beat:
    <<: *pliego
    command: celery -A config beat
  database:
    image: postgres:18
    command: postgres -c jit=off -c shared_buffers=512MB -c work_mem=32MB -c max_wal_size=4GB -c random_page_cost=1.1
    environment:
      POSTGRES_USER: pliego
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    shm_size: 1g
    volumes: [database:/var/lib/postgresql]
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pliego]
      interval: 5s
  redis:
    image: redis:7
    restart: unless-stopped

volumes:
  database:
  home:
