"""What every use case works with."""

from dataclasses import dataclass, field

from askwell.engine.pool import Compute, InProcess
from askwell.storage import schema
from askwell.storage.database import Database, open_database


@dataclass(frozen=True)
class Service:
    database: Database
    compute: Compute = field(default_factory=InProcess)

    @classmethod
    def open(cls, location: str) -> "Service":
        """A service inside this process, on a database that is created or upgraded first."""
        database = open_database(location)
        schema.upgrade(database)
        return cls(database)

    def check_health(self) -> None:
        with self.database.read() as connection:
            connection.exec_driver_sql("SELECT 1")

    def close(self) -> None:
        self.compute.close()
        self.database.close()
