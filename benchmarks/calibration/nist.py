"""NIST's Statistical Reference Datasets for nonlinear regression, read from a folder of .dat files.

Each set's ranges hold its second starting value and its certified one, and reach beyond each end by
a random 5 to 50% of the certified value.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.calibration.case import Case, Range

FUNCTIONS = {"exp": np.exp, "sin": np.sin, "cos": np.cos, "arctan": np.arctan, "pi": np.pi}

WITHOUT_SCATTER = 1e-20
"""A sum of squares below this is rounding, so that no tolerance on it has a meaning."""


@dataclass(frozen=True)
class Dataset:
    name: str
    model: Callable[..., Floats]
    measured: Floats
    start: Floats
    certified: Floats
    deviations: Floats

    def case(self, instance: int) -> Case:
        rng = np.random.default_rng([instance, *self.name.encode()])
        below, above = np.abs(self.certified) * rng.uniform(0.05, 0.5, (2, len(self.start)))
        low = np.minimum(self.start, self.certified) - below
        high = np.maximum(self.start, self.certified) + above
        truth = (self.certified - low) / (high - low)
        return Case(self.name, self.model, tuple(map(Range, low, high)), self.measured, truth)


def read_folder(folder: Path) -> list[Dataset]:
    paths = sorted(folder.glob("*.dat"))
    if not paths:
        raise ValueError(f"{folder} holds no .dat files")
    datasets = map(read, paths)
    return [
        s for s in datasets if ((s.model(*s.certified) - s.measured) ** 2).sum() > WITHOUT_SCATTER
    ]


def read(path: Path) -> Dataset:
    header, _, table = path.read_text().rpartition("Data:")
    headings, *rows = table.strip().splitlines()
    columns = dict(zip(headings.split(), np.loadtxt(rows).T, strict=True))
    equation = re.search(r"^ *(log\[y\]|y) *=([^:]+?)\+\s+e *$", header, re.MULTILINE)
    if equation is None:
        raise ValueError(f"{path} states no model")
    lines = [line.split() for line in header.splitlines() if re.match(r" *b\d+ =", line)]
    start, certified, deviations = np.array([line[3:] for line in lines], dtype=float).T
    model = _model(equation[2], [line[0] for line in lines], columns)
    measured = columns["y"] if equation[1] == "y" else np.log(columns["y"])
    return Dataset(path.stem, model, measured, start, certified, deviations)


def _model(formula: str, names: list[str], columns: dict[str, Floats]) -> Callable[..., Floats]:
    text = "".join(formula.split()).translate(str.maketrans("[]", "()"))
    known = FUNCTIONS | columns
    if not re.fullmatch(r"[\w.()*/+-]+", text) or (
        set(re.findall(r"[A-Za-z_]\w*", text)) - {*known, *names}
    ):
        raise ValueError(f"{text} is not plain arithmetic")
    model: Callable[..., Floats] = eval(f"lambda {','.join(names)}: {text}", known)
    return model
