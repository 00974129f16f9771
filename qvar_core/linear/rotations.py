"""Orthogonal matrices."""

import numpy as np

from qvar_core.arrays import Floats


def orthonormalise(columns: Floats) -> Floats:
    """Gram-Schmidt on each matrix of a stack. Standard normal entries give uniform rotations."""
    q, r = np.linalg.qr(columns)
    return q * np.sign(np.diagonal(r, axis1=-2, axis2=-1))[..., None, :]


def nearest_rotation(matrix: Floats) -> Floats:
    """The orthogonal matrix closest to `matrix` in least squares."""
    left, _, right = np.linalg.svd(matrix)
    return left @ right
