"""Numbers as C and Fortran write them."""

import re

# Fortran writes D for the exponent of a double, and drops the letter when it has three digits.
_NUMBER = re.compile(
    r"(?P<mantissa>[-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ](?P<exponent>[-+]?\d+))?"
    r"|(?P<fortran_mantissa>[-+]?\d*\.\d+)(?P<fortran_exponent>[-+]\d{3})"
    r"|(?P<special>[-+]?(?:nan|inf|infinity))",
    re.IGNORECASE | re.ASCII,
)


def parse_number(text: str) -> float | None:
    """The number that is the whole of `text`."""
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    if match is None:
        return None
    mantissa = match["mantissa"] or match["fortran_mantissa"]
    exponent = match["exponent"] or match["fortran_exponent"] or "0"
    return float(match["special"] or f"{mantissa}e{exponent}")
