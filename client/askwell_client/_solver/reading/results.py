"""All that a session needs from one run's folder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..._errors import InvalidInput
from ..._session_info import SessionInfo
from ..._text import closest
from .lines import Names
from .readers import is_json, read_curve, read_metric, read_named, required
from .reading import Curve, Reader, Reading, Unfinished, Unreadable


@dataclass
class Results:
    metrics: dict[str, Reading] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)
    errors: dict[str, Unreadable] = field(default_factory=dict)

    @property
    def sign_of_failure(self) -> Unfinished | None:
        return next((one for one in self.errors.values() if isinstance(one, Unfinished)), None)

    @property
    def conversions(self) -> dict[str, str]:
        found: dict[str, Reading | Curve] = {**self.metrics, **self.curves}
        return {name: one.note for name, one in found.items() if one.note}


@dataclass(frozen=True)
class ResultReader:
    """A metric without a reader is sought by its name, in `default_file` or else in `logs`.

    With `extras`, so are some that nobody asked for.
    """

    info: SessionInfo
    logs: Sequence[str]
    metrics: Mapping[str, Reader]
    curves: Mapping[str, Reader]
    default_file: Path | None = None
    extras: bool = False

    def check(self) -> None:
        """Refuse readers that could never give the session what it needs."""
        needed, curves = self.info.metric_names, self.info.curve_names
        for name in (name for name, reader in self.metrics.items() if not reader.optional):
            if name in self._not_told:
                raise InvalidInput(
                    f"solver.metrics.{name}: that is a parameter or a formula's result; "
                    "give what is read another name"
                )
            meant = closest(name, [other for other in needed if other not in self.metrics])
            if meant and name not in [*needed, *self.info.units]:
                raise InvalidInput(f"solver.metrics.{name}: the session needs {meant}; is that it?")
        if not (self.default_file and is_json(self.default_file)):
            for name in (name for name in curves if name not in self.curves):
                raise InvalidInput(
                    f"{name} is a measured curve, so the session file needs solver.curves.{name} "
                    "to find the simulated one"
                )

    def read(self, folder: Path) -> Results:
        results = Results()
        self._read_by_name(folder, results)
        units, needed = self.info.units, self.info.metric_names
        for name, reader in self.metrics.items():
            try:
                paths = self._paths(folder, reader.file)
                results.metrics[name] = read_metric(name, reader, paths, units.get(name))
            except Unreadable as error:
                if name in needed or not reader.optional:
                    results.errors[name] = error
        measured = {one["name"]: one for one in self.info.raw.get("measured") or []}
        for name in dict.fromkeys([*self.curves, *self.info.curve_names]):
            reader, wanted = self.curves.get(name, Reader()), measured.get(name, {})
            try:
                paths = self._paths(folder, reader.file)
                curve = read_curve(name, reader, paths, wanted.get("x_unit"), wanted.get("unit"))
                results.curves[name] = curve
            except Unreadable as error:
                results.errors[name] = error
        ordered = [name for name in needed if name in results.metrics]
        results.metrics = {name: results.metrics[name] for name in ordered} | results.metrics
        return results

    @property
    def _not_told(self) -> list[str]:
        derived = [one for one in self.info.raw.get("quantities") or [] if one.get("formula")]
        names = [one["name"] for one in self.info.parameters + derived]
        return [*names, "misfit"] if self.info.raw.get("measured") else names

    def _read_by_name(self, folder: Path, results: Results) -> None:
        quantities = self.info.raw.get("quantities") or []
        excluded = {*self._not_told, *self.metrics}
        needed = [name for name in self.info.metric_names if name not in excluded]
        declared = [one["name"] for one in quantities if one["name"] not in excluded]
        if not (needed or declared or self.extras):
            return
        names = Names(list(dict.fromkeys(needed + declared)), excluded, extras=self.extras)
        try:
            paths = self._paths(folder, None)
            found = read_named(paths, names, self.info.units)
        except Unreadable as error:
            affected = needed or (list(self.metrics) if isinstance(error, Unfinished) else [])
            results.errors |= dict.fromkeys(affected, error)
            return
        results.metrics |= {name: one for name, one in found.items() if isinstance(one, Reading)}
        for name in needed:
            try:
                required(name, found, paths)
            except Unreadable as error:
                results.errors[name] = error

    def _paths(self, folder: Path, file: Path | None) -> list[Path]:
        file = file or self.default_file
        if file and not (folder / file).is_file():
            raise Unreadable(f"the solver did not write {file}")
        return [folder / name for name in ([file] if file else self.logs)]
