# Set POSTGRES_PASSWORD and ASKWELL_ADMIN_TOKEN in .env first: see docs/deploying.md.
name: askwell

services:
  askwell:
    build: .
    pull_policy: build # or `up` would go on serving the image built before an upgrade
    restart: unless-stopped
    init: true
    stop_grace_period: 30s
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      ASKWELL_DATABASE: postgresql://askwell@postgres/askwell
      # Outside the URL, so that any character will do.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
      ASKWELL_ADMIN_TOKEN: ${ASKWELL_ADMIN_TOKEN:?set ASKWELL_ADMIN_TOKEN in .env}
      ASKWELL_WORKERS: ${ASKWELL_WORKERS:-1}
      ASKWELL_CONNECTIONS: ${ASKWELL_CONNECTIONS:-80}
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
    ports:
      - "${ASKWELL_PUBLISH:-8000}:8000"
    volumes:
      - backups:/data

  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: askwell
      POSTGRES_DB: askwell
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    healthcheck:
      # Over TCP, because the first start runs a temporary server on the socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "askwell"]
      interval: 5s
      retries: 24
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  backups:
  database:
