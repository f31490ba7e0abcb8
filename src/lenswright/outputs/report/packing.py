"""Large arrays as short text, which `unpack` in solids.js reads back."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def pack(table: ArrayLike, step: float = 1.0) -> dict[str, Any]:
    """Rows of numbers, rounded to multiples of `step`.

    Each column becomes the differences between its neighbors, with the sign in the lowest bit.
    These are mostly small, so their bytes are stored by rank, where they deflate well.
    """
    steps = np.rint(np.asarray(table) / step).astype(np.int32)
    changes = np.diff(steps, axis=0, prepend=np.zeros((1, steps.shape[1]), np.int32)).T
    unsigned = np.ascontiguousarray((changes << 1) ^ (changes >> 31), dtype="<i4")
    planes = unsigned.reshape(-1).view(np.uint8).reshape(-1, 4).T
    data = base64.b64encode(zlib.compress(planes.tobytes(), 3)).decode("ascii")
    return {"columns": steps.shape[1], "step": step, "data": data}
