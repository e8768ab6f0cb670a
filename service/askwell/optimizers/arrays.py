"""Arrays inside JSON state: bit for bit, infinities and NaN included, and quick to read back."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray


def pack(array: NDArray[Any]) -> dict[str, Any]:
    portable = array.astype(array.dtype.newbyteorder("<"), copy=False)
    data = base64.b64encode(portable.tobytes()).decode("ascii")
    return {"dtype": portable.dtype.str, "shape": list(array.shape), "data": data}


def unpack(packed: dict[str, Any]) -> NDArray[Any]:
    flat = np.frombuffer(base64.b64decode(packed["data"]), dtype=packed["dtype"])
    return flat.astype(flat.dtype.newbyteorder("=")).reshape(packed["shape"])
