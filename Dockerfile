FROM python:3.11-slim

WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY service service
COPY migrations migrations
COPY client client
RUN pip wheel --no-cache-dir --no-deps --wheel-dir dist . \
 && pip install --no-cache-dir --constraint constraints.txt dist/askwell-*.whl
RUN useradd --uid 1000 --no-create-home askwell \
 && install --directory --owner askwell /data

USER 1000
# The default SQLite file and backups land here.
WORKDIR /data
VOLUME /data
ENV ASKWELL_HOST=0.0.0.0 ASKWELL_PORT=8000
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
  CMD ["python", "-c", "import os, httpx; httpx.get(f'http://127.0.0.1:{os.environ[\"ASKWELL_PORT\"]}/healthz', trust_env=False).raise_for_status()"]
CMD ["askwell-server", "serve"]
