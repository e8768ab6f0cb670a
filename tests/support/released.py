"""Release 1.0 itself, run from a copy of its code: `git archive 49b269d` of its two packages."""

import tarfile
from pathlib import Path

V1 = Path(__file__).parents[1] / "fixtures" / "v1"
SERVED = V1 / "served"
ADMIN_TOKEN = "the-admin-token-of-release-1"


def unpack(folder):
    """The variables under which a new Python process runs the release in place of today's code."""
    with tarfile.open(V1 / "code.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return {"PYTHONPATH": f"{folder}/service:{folder}/client"}


def missing_from(today, released, place=""):
    """Where JSON of today lacks or changes something of the release's. It may add fields."""
    if isinstance(released, dict) and isinstance(today, dict):
        pairs = [(key, today.get(key, "(absent)"), value) for key, value in released.items()]
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        pairs = [(index, *pair) for index, pair in enumerate(zip(today, released, strict=True))]
    else:
        return [] if today == released else [f"{place}: {released!r} became {today!r}"]
    return [fault for key, new, old in pairs for fault in missing_from(new, old, f"{place}/{key}")]
