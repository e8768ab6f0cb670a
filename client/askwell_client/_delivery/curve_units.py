"""Curves that state their units, as the server takes them: in those of the measured ones.

This is done on delivery, since a result may be saved while the session cannot be looked up.
"""

from collections.abc import Callable

from askwell_common.accents import composed

from .._errors import InvalidInput
from .._json import Json

_UNIT_KEYS = {"x": "x_unit", "y": "unit"}


def in_measured_units(body: Json, look_up_session: Callable[[], Json]) -> Json:
    curves = body.get("curves")
    if not (isinstance(curves, dict) and any(map(_states_units, curves.values()))):
        return body
    measured = {one["name"]: one for one in look_up_session().get("measured") or []}
    converted = {
        name: _converted(name, curve, measured.get(composed(name), {}))
        for name, curve in curves.items()
        if _states_units(curve)
    }
    return body | {"curves": curves | converted}


def _states_units(curve: object) -> bool:
    return isinstance(curve, dict) and any(key in curve for key in _UNIT_KEYS.values())


def _converted(name: str, curve: Json, measured: Json) -> Json:
    from askwell_common.units import UnitError, conversion

    curve = dict(curve)
    for axis, key in _UNIT_KEYS.items():
        try:
            convert = conversion(str(curve.pop(key, None) or ""), measured.get(key))
        except UnitError as error:
            raise InvalidInput(f"curves.{name}.{axis}: {error}") from None
        if isinstance(curve.get(axis), list):
            curve[axis] = [v if type(v) not in (int, float) else convert(v) for v in curve[axis]]
    return curve
