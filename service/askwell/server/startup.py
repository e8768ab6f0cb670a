"""Starting the server, and the checks that come first."""

import logging
import os
import socket
from contextlib import closing
from pathlib import Path

import psutil
import uvicorn

from askwell.access import tokens
from askwell.api.access import is_loopback
from askwell.errors import InvalidError
from askwell.server import process
from askwell.sessions.service import Service
from askwell.storage.backend import FEWEST_CONNECTIONS, MOST_CONNECTIONS
from askwell.storage.database import Database, Postgres, Sqlite

NETWORK_FILE_SYSTEMS = frozenset(
    {"nfs", "nfs4", "cifs", "smb3", "smbfs", "afs", "9p", "lustre", "gpfs", "beegfs", "ceph"}
    | {"glusterfs", "sshfs", "panfs", "afpfs", "webdav"}
)
SHUTDOWN_SECONDS = 25
WITHOUT_TOKEN = (
    "this machine only (no token is set up).\n           Whoever comes through a proxy or tunnel "
    "counts as this machine, and is an admin:\n           first run "
    "'askwell-server token create NAME --role admin'"
)

logger = logging.getLogger(__name__)


def start(location: str, host: str, port: int, workers: int, connections: int) -> None:
    with closing(Service.open(location)) as service:
        if secret := os.environ.pop("ASKWELL_ADMIN_TOKEN", None):
            tokens.adopt_admin_token(service, secret)
        protected, database = tokens.is_protected(service), service.database
        _warn_of_data_loss(database)
    if not protected and not is_loopback(host):
        raise InvalidError(
            f"without a token, anyone who can reach {host} could change or delete results. Create "
            "one with 'askwell-server token create NAME --role admin', or set ASKWELL_ADMIN_TOKEN, "
            "or serve on 127.0.0.1"
        )
    share = min(connections // workers, MOST_CONNECTIONS)
    if isinstance(database, Postgres) and share < FEWEST_CONNECTIONS:
        raise InvalidError(
            f"{workers} workers need {workers * FEWEST_CONNECTIONS} connections or more; "
            "raise --connections, or lower --workers"
        )
    port = _free_port(host, port)
    address = f"[{host}]" if ":" in host else host
    print(f"Database:  {database}")
    print(f"Access:    {'by token' if protected else WITHOUT_TOKEN}")
    print(f"Dashboard: http://{address}:{port}/", flush=True)

    os.environ["ASKWELL_DATABASE"] = location
    os.environ[process.CONNECTIONS] = str(share)
    uvicorn.run(
        "askwell.server.app:from_environment",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        log_config=None,
        access_log=False,
        ws="none",
        timeout_keep_alive=30,  # longer than clients keep theirs, so that none meets a closed one
        timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        timeout_worker_healthcheck=60,  # a busy machine may need that long to start a worker
    )


def _warn_of_data_loss(database: Database) -> None:
    if isinstance(database, Sqlite) and (kind := network_file_system(database.path)):
        logger.warning(
            "%s is on a network file system (%s), where SQLite can lose data. "
            "Move it to a local disk, or use Postgres",
            database,
            kind,
        )
    if isinstance(database, Postgres) and database.setting("fsync") == "off":
        logger.warning("Postgres runs with fsync=off, so a power cut can lose results. Turn it on")


def network_file_system(path: Path) -> str | None:
    if path.drive.startswith("\\\\"):
        return "a Windows share"
    mounts = [m for m in psutil.disk_partitions(all=True) if path.is_relative_to(m.mountpoint)]
    if not mounts:
        return None
    mount = max(reversed(mounts), key=lambda mount: len(mount.mountpoint))
    is_remote = mount.fstype.removeprefix("fuse.") in NETWORK_FILE_SYSTEMS
    return mount.fstype if is_remote or "remote" in mount.opts.split(",") else None


def _free_port(host: str, port: int) -> int:
    """The port, or a free one for 0. Saying now that it is taken beats an address that is wrong."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise InvalidError(
            f"cannot listen on {host} port {port} ({error.strerror}); change --port or --host"
        ) from None
