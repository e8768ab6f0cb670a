"""A solver's output, read as `askwell run` would, without running anything."""

from pathlib import Path

from askwell_client._solver.reading.results import ResultReader
from askwell_client.cli.definitions import described
from askwell_client.cli.solver_table import read_solver_table


class Outputs:
    """For a session of the parameter `x` and the objective `value`."""

    def __init__(self, folder, file="log", constraints=(), unit=None):
        self._path = folder / file
        self._definition = {
            "name": "s",
            "budget": 1,
            "parameters": [{"name": "x", "low": 0, "high": 1}],
            "objectives": [{"name": "value", "unit": unit}],
            "outcome_constraints": list(constraints),
        }

    def metrics(self, content, readers=None):
        """Raises the first error, with the metrics that were read as its `found`."""
        results = self._read(content, {}, metrics=readers)
        found = {name: reading.value for name, reading in results.metrics.items()}
        for error in results.errors.values():
            error.found = found
            raise error
        return found

    def curve(self, content, reader, **measured):
        fields = {"objectives": None, "measured": [{"name": "tc", **measured}]}
        results = self._read(content, fields, curves={"tc": reader})
        for error in results.errors.values():
            raise error
        return results.curves["tc"].x, results.curves["tc"].y

    def _read(self, content, fields, **table):
        self._path.write_bytes(content.encode() if isinstance(content, str) else content)
        settings = read_solver_table({"steps": ["solver"], **table}, Path())
        info = described(self._definition | fields, "s.toml")
        logs = [self._path.name]
        default = Path(self._path.name) if self._path.suffix else None
        reader = ResultReader(info, logs, settings.metrics, settings.curves, default, extras=True)
        return reader.read(self._path.parent)
