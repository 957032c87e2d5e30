# A web server, two engine workers and a reports worker, on PostgreSQL and Valkey.
# Put PHASELINE_SECRET_KEY, POSTGRES_PASSWORD and PHASELINE_URL in .env beside this file.
# docs/production.md says how to put TLS in front.
name: phaseline

x-phaseline: &phaseline
  build: { context: .., dockerfile: deploy/Dockerfile }
  image: phaseline
  restart: unless-stopped
  stop_grace_period: 15s
  volumes: ["data:/data"]
  environment:
    PHASELINE_DATABASE_URL: postgresql://phaseline:${POSTGRES_PASSWORD:?}@database/phaseline
    PHASELINE_REDIS_URL: redis://redis:6379/0
    PHASELINE_SECRET_KEY: ${PHASELINE_SECRET_KEY:?}
    PHASELINE_URL: ${PHASELINE_URL:-}
    FORWARDED_ALLOW_IPS: "*" # The port is published on loopback only, where the proxy is.
    PHASELINE_ZONE: ${PHASELINE_ZONE:-UTC}
    PHASELINE_LANGUAGE: ${PHASELINE_LANGUAGE:-en}
  depends_on:
    database: { condition: service_healthy }
    redis: { condition: service_started }

services:
  web:
    <<: *phaseline
    command: [web, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *phaseline
    command: [worker]
    deploy: { replicas: 2 }
  reports:
    <<: *phaseline
    command: [worker, --reports]
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: phaseline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, phaseline]
      interval: 2s
      retries: 30
  redis:
    image: valkey/valkey:8
    restart: unless-stopped
    command: [valkey-server, --save, ""]

volumes:
  data:
  database:
