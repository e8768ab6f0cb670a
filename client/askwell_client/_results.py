"""The body of a tell, from what a program hands over."""

from collections.abc import Mapping
from typing import Any, SupportsFloat

from ._errors import InvalidInput
from ._json import Json, plain, without_none

Result = SupportsFloat | Mapping[str, Any]
"""The objective's value, or metrics and curves by name."""
Curves = Mapping[str, Any]
"""By name: `{"x": xs, "y": ys}`, the pair `(xs, ys)`, or `ys` alone at the measured abscissae.

The first form may state a `unit` and an `x_unit`.
"""


def result_body(value: Any = None, **fields: Any) -> Json:
    """The body of a tell. `value` is the objective's value, or a mapping of results."""
    if isinstance(value, Mapping):
        metrics, curves = _metrics_and_curves(value)
        value, fields["metrics"] = None, {**metrics, **(fields.get("metrics") or {})}
        fields["curves"] = {**curves, **(fields.get("curves") or {})} or None
    if isinstance(fields.get("curves"), Mapping):
        fields["curves"] = {name: _curve(one) for name, one in _lenient(fields["curves"]).items()}
    if isinstance(fields.get("failed"), BaseException):
        fields["failed"] = describe_exception(fields["failed"])
    for name in ("metrics", "metadata"):
        if isinstance(fields.get(name), Mapping):
            fields[name] = _lenient(fields[name])
    fields["retry"] = fields.get("retry") or None
    body: Json = plain(without_none({"value": value, **fields}))
    if isinstance(body.get("value"), list) and len(body["value"]) == 1:
        body["value"] = body["value"][0]  # an array of one, as vectorised code returns
    return body


def describe_exception(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")[:1000]


def _metrics_and_curves(results: Mapping[str, Any]) -> tuple[Json, Json]:
    metrics: Json = {}
    curves: Json = {}
    for name, result in _lenient(results).items():
        if name == "curves" and isinstance(result, dict) and "y" not in result:
            curves |= result
        elif (isinstance(result, dict) and "y" in result) or (
            isinstance(result, list) and result[1:]
        ):
            curves[name] = result
        else:
            metrics[name] = result
    return metrics, curves


def _curve(curve: Any) -> Any:
    """What fits no form is left for the server to refuse, once it is on disk."""
    if not isinstance(curve, list):
        return curve
    is_pair = len(curve) == 2 and all(isinstance(part, list) for part in curve)
    return {"x": curve[0], "y": curve[1]} if is_pair else {"y": curve}


def _lenient(entries: Mapping[str, Any]) -> Json:
    """One odd object must not keep the rest of a result from reaching the disk."""
    converted = {}
    for name, entry in entries.items():
        try:
            converted[name] = plain(entry)
        except (InvalidInput, TypeError):
            converted[name] = repr(entry)
    return converted
