"""A shock, or a run of them in consecutive periods."""

from dataclasses import dataclass

import numpy as np

from qvar_core.arrays import Floats


@dataclass(frozen=True)
class Shock:
    """`sizes`, in the units of variable number `impulse`, start in the forecast's first period.

    A shock *sets* the first variable, as in Chavleishvili and Moench. A set level would make no
    sense for any other variable, so there it is *added* to the draw.
    """

    impulse: int
    sizes: Floats

    @property
    def given(self) -> Floats | None:
        """For `simulate`."""
        return self.sizes if self.impulse == 0 else None

    def added(self, size: int) -> Floats | None:
        """For `simulate`, in a system of `size` variables."""
        return None if self.impulse == 0 else np.outer(self.sizes, np.eye(size)[self.impulse])
