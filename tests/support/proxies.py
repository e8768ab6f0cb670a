"""A real nginx and a real PgBouncer, on loopback."""

import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from tests.support.clients import eventually
from tests.support.server import free_port

NGINX = """
daemon off;
master_process off;
pid {folder}/nginx.pid;
events {{}}
http {{
    access_log off;
    {temporary}
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate {folder}/certificate.pem;
        ssl_certificate_key {folder}/key.pem;
        location /other/ {{ return 200 "cookies: $http_cookie"; }}
        {location}
    }}
}}
"""
PGBOUNCER = """
[databases]
* = host={host} port={upstream_port} user={user}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_round_robin = 1
"""


def program(name):
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    assert path, f"this test needs {name}; on Debian: apt-get install {name}"
    return path


@contextmanager
def _listening(port, *command, **options):
    def is_ready():
        assert process.poll() is None, f"{command[0]} did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    process = subprocess.Popen(command, **options)
    try:
        eventually(is_ready)
        yield
    finally:
        process.kill()
        process.wait()


@contextmanager
def nginx(folder, location):
    """Gives its address. Clients must trust `folder`/certificate.pem."""
    request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=lab"
    request += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    temporary = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    port, settings = free_port(), folder / "nginx.conf"
    settings.write_text(
        NGINX.format(folder=folder, port=port, temporary=temporary, location=location)
    )
    with _listening(port, program("nginx"), "-c", settings, "-e", "stderr"):
        yield f"https://127.0.0.1:{port}"


@contextmanager
def pgbouncer(database, system_user):
    """Gives the URL of `database` through a pooler in transaction mode."""
    url, port = sa.make_url(database), free_port()
    upstream = {"host": url.host or url.query["host"], "upstream_port": url.port or 5432}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        settings = Path(folder, "pgbouncer.ini")
        settings.write_text(PGBOUNCER.format(port=port, user=url.username, **upstream))
        with _listening(port, program("pgbouncer"), "--quiet", settings, user=system_user):
            yield f"postgresql://{url.username}@127.0.0.1:{port}/{url.database}"
