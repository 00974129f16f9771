"""Names for the array types that the models pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
# What is stored or sent between machines: named numeric arrays, which cannot run code.
Arrays = dict[str, NDArray[Any]]
