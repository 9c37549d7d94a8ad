# The service in four containers. See docs/admin/operations.md.
name: subienda

x-subienda: &subienda
  build: .
  init: true
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  environment:
    DATABASE_URL: postgresql://subienda:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/subienda
    REDIS_URL: redis://redis:6379/0
  volumes:
    - cache:/data
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  web:
    <<: *subienda
    command: [subienda, web, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000

  worker:
    <<: *subienda
    command: [subienda, worker]
    healthcheck: {disable: true}

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: subienda
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_DB: subienda
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, subienda]
      interval: 5s

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds nothing that needs keeping.
    command: [redis-server, --port, "6379", --save, ""]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s

volumes:
  cache:
  database:
