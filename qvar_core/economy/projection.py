"""Taylor projection (Levintal, "Taylor Projection: A New Solution Method for DSGE Models").

Each policy is a complete polynomial in the states. Its coefficients make every expected
residual, and all the residual's derivatives up to the order, vanish at the point of expansion.
Shocks keep their full size, which is what sets the method apart from perturbation.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from qvar_core.arrays import Floats
from qvar_core.economy.polynomials import Series, basis_of
from qvar_core.economy.rest_point import saddle_path
from qvar_core.economy.system import NoSolution, Solution, System, period_of

TOLERANCE = 1e-9
_JACOBIANS = 10
_CONTRACTION = 0.6
_DAMPING = (1.0, 0.5, 0.2, 0.05)
_RISK_STEPS = (0.0, 0.4, 0.7, 0.9, 1.0)
_BUMP = 1e-7


def solve(system: System, order: int, start: Solution | None = None) -> Solution:
    """The stable solution, from `start` if that leads there. Raises `NoSolution` otherwise.

    `start` may solve another calibration or order. It is ignored if its states differ.
    """
    # Run whatever the start, so that a start never hides an unstable calibration.
    solution = saddle_path(system)
    if start is not None and start.system.states == system.states:
        with suppress(NoSolution):
            return _stable(_newton(start.carried_to(system, order)))
    for degree in range(1, order + 1):
        guess = solution.carried_to(system, degree)
        try:
            solution = _newton(guess)
        except NoSolution:
            for risk in _RISK_STEPS:
                solution = guess = _newton(guess, risk)
    return _stable(solution)


class _Step(NamedTuple):
    change: Floats
    length: float


class Projection:
    """The square system in the coefficients. `risk` scales the shocks, to phase them in."""

    def __init__(self, system: System, order: int, risk: float = 1.0) -> None:
        self._system = system
        self._basis = basis_of(len(system.states), order)
        self._shocks = risk * system.shocks
        self._shifts = self._basis.shifts(self._shocks)

    def residuals(self, coefficients: Floats) -> Floats:
        """(conditions, monomials) Taylor coefficients of the expected residuals."""
        still = np.zeros((coefficients.shape[1], 1))
        return self._evaluate(coefficients, still, still)[0][:, :, 0] @ self._system.weights

    def jacobian(self, coefficients: Floats) -> Floats:
        """Of the flattened residuals in the coefficients, taken policy by policy.

        Adding the monomial m to a policy moves a residual by A(s)·m(s) + E[B(s)·m(s')]. The
        series A and B are its derivatives in that policy today and tomorrow, so two small bumps
        for each policy give the columns of all its monomials. Single precision is enough to
        aim a step: the residuals, in double, decide where the steps end.
        """
        basis, weights = self._basis, self._system.weights
        size, count = coefficients.shape
        still, bumps = np.zeros((count, 1)), _BUMP * np.eye(count)
        base, substitution = self._evaluate(coefficients, still, still)
        today = (self._evaluate(coefficients, bumps, still)[0] - base) @ weights / _BUMP
        tomorrow = (self._evaluate(coefficients, still, bumps)[0] - base) * weights / _BUMP
        monomials_ahead = (
            (substitution[:, :, 0] @ self._shifts).reshape(-1, size).astype(np.float32)
        )
        # Multiplication by B at each node, as one sparse matrix over (node, monomial).
        columns = (basis.right[:, None] + size * np.arange(len(weights))).ravel()
        starts = len(weights) * np.searchsorted(basis.out, np.arange(size + 1))
        jacobian = np.zeros((count, size, count, size), dtype=np.float32)
        for condition, policy in np.ndindex(count, count):
            block = jacobian[condition, :, policy]
            block[basis.out, basis.right] = today[condition, basis.left, policy]
            slope = tomorrow[condition, :, policy].astype(np.float32)
            if slope.any():
                product = sparse.csr_array((slope[basis.left].ravel(), columns, starts))
                block += product @ monomials_ahead
        return jacobian.reshape(count * size, -1)

    def stepper(self, coefficients: Floats) -> Callable[[Floats], _Step]:
        """Newton's step from any point, with the Jacobian held at `coefficients`."""
        # The transpose is in Fortran's order, so it is factorised where it lies.
        factors, pivots, _ = lapack.sgetrf(self.jacobian(coefficients).T, overwrite_a=True)
        scale = 1 + np.abs(coefficients)

        def step_from(point: Floats) -> _Step:
            flat = lapack.sgetrs(factors, pivots, -self.residuals(point).ravel(), trans=1)[0]
            change = flat.reshape(-1, len(point)).T
            return _Step(change, float(np.abs(change / scale).max()))

        return step_from

    def _evaluate(
        self, coefficients: Floats, bump_now: Floats, bump_ahead: Floats
    ) -> tuple[Floats, Floats]:
        """(conditions, monomials, bumps, nodes) residuals, and the substitution of the drift.

        The bumps, each (policies, bumps) or (policies, 1), are added to the policies' values.
        """
        system, basis = self._system, self._basis
        units = np.eye(basis.size)[1 : basis.variables + 1, :, None, None]
        policies = coefficients.T[:, :, None, None]
        now = period_of(system, self._series(units), self._series(policies, bump_now[..., None]))
        drift = np.stack(np.broadcast_arrays(*(state.terms for state in system.drift(now))))
        substitution = basis.substitution(drift[..., 0].swapaxes(0, 1))
        following = np.tensordot(substitution, self._shifts @ coefficients, (1, 1))
        ahead = period_of(
            system,
            self._series(drift, self._shocks[:, None]),
            self._series(np.moveaxis(following, -1, 0), bump_ahead[..., None]),
        )
        conditions = [condition.terms for condition in system.conditions(now, ahead)]
        return np.stack(np.broadcast_arrays(*conditions)), substitution

    def _series(self, terms: Floats, constants: Floats | None = None) -> list[Series]:
        if constants is not None:
            terms = terms + np.eye(self._basis.size, 1)[..., None] * constants[:, None]
        return [Series(self._basis, each) for each in terms]


def _newton(guess: Solution, risk: float = 1.0) -> Solution:
    """Damped Newton steps. Progress is judged by the next step's length, which has no units."""
    problem = Projection(guess.system, guess.order, risk)
    point = guess.coefficients
    with np.errstate(all="ignore"):
        for _ in range(_JACOBIANS):
            step_from = problem.stepper(point)
            step = step_from(point)
            if step.length < TOLERANCE:
                return Solution(guess.system, guess.order, point + step.change)
            for damping in _DAMPING:
                following = step_from(point + damping * step.change)
                if following.length < step.length:
                    break
            else:
                break
            point = point + damping * step.change
            # A residual costs a twentieth of a Jacobian, so the old one is used while it serves.
            while following.length < _CONTRACTION * step.length:
                if following.length < TOLERANCE:
                    return Solution(guess.system, guess.order, point + following.change)
                step, following = following, step_from(point + following.change)
                if following.length < step.length:
                    point = point + step.change
    raise NoSolution("the solver did not converge")


def _stable(solution: Solution) -> Solution:
    """The equations also have explosive roots, on which Newton's method can land."""
    slopes = solution.transition()[1 : len(solution.system.states) + 1]
    if np.abs(np.linalg.eigvals(slopes)).max() >= 1:
        raise NoSolution("debt or capital explodes once disasters are expected")
    return solution
