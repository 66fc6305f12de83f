"""Complex arrays as magnitudes and angles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def polar(values: NDArray[np.complex128], places: int = 6) -> list[Any]:
    """Nested lists that end in [magnitude, degrees]. What rounds to nothing has the angle 0."""
    magnitude = np.round(np.abs(values), places)
    angle = np.where(magnitude > 0, np.round(np.angle(values, deg=True), places), 0.0) + 0.0  # + 0.0 drops "-0"
    pairs: list[Any] = np.stack((magnitude, np.where(angle == -180, 180.0, angle)), axis=-1).tolist()
    return pairs
