"""Where a system rests without shocks, and its stable path there: the solver's first guess."""

import numpy as np
from scipy import linalg

from qvar_core.arrays import Floats
from qvar_core.economy.polynomials import Series, basis_of
from qvar_core.economy.system import NoSolution, Solution, System, period_of

_ITERATIONS = 60
_TOLERANCE = 1e-11
_LONGEST_STEP = 0.5


def rest_point(system: System) -> Floats:
    """The states, then the policies, that repeat themselves. Newton's method from zero."""
    point = np.zeros(len(system.states) + len(system.policies))
    for _ in range(_ITERATIONS):
        residual, now, ahead = _linearised(system, point)
        if not np.isfinite(now + ahead).all():
            break
        if np.abs(residual).max() < _TOLERANCE:
            return point
        step = np.linalg.lstsq(now + ahead, -residual)[0]
        point = point + step * _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
    raise NoSolution("the economy has no steady state")


def saddle_path(system: System) -> Solution:
    """The one stable linear solution at the rest point (Klein's QZ method), if there is one."""
    count = len(system.states)
    point = rest_point(system)
    _, now, ahead = _linearised(system, point)
    _, _, alpha, beta, _, vectors = linalg.ordqz(-now, ahead, sort="iuc")
    stable = np.count_nonzero(np.abs(alpha) < np.abs(beta))
    if stable != count:
        raise NoSolution(
            "debt or capital explodes from its steady state"
            if stable < count
            else "many paths are equally possible"
        )
    slopes = np.linalg.lstsq(vectors[:count, :count].T, vectors[count:, :count].T)[0]
    return Solution(system, 1, np.vstack([point[count:] - point[:count] @ slopes, slopes]))


def _linearised(system: System, point: Floats) -> tuple[Floats, Floats, Floats]:
    """The residuals of the laws of motion and the conditions, and their two Jacobians."""
    count, size = len(system.states), len(point)
    basis = basis_of(2 * size, 1)
    terms = np.column_stack([np.tile(point, 2), np.eye(2 * size)])
    variables = [Series(basis, row) for row in terms]
    today, tomorrow = variables[:size], variables[size:]
    with np.errstate(all="ignore"):
        now = period_of(system, today[:count], today[count:])
        ahead = period_of(system, tomorrow[:count], tomorrow[count:])
        motion = [new - law for new, law in zip(tomorrow, system.drift(now), strict=False)]
        rows = np.array([each.terms for each in (*motion, *system.conditions(now, ahead))])
    return rows[:, 0], rows[:, 1 : size + 1], rows[:, size + 1 :]
