"""What the solver asks of a model, and what it hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.economy.polynomials import Basis, Series, basis_of

# A number, an array or a `Series`: the equations are the same for all three.
Value = Any


class NoSolution(ArithmeticError):
    """The model has no usable solution. The message is a clause that says why.

    `cure` says what to change, where the cause is plain.
    """

    def __init__(self, reason: str, cure: str = "") -> None:
        super().__init__(reason)
        self.cure = cure


class System(Protocol):
    """E[conditions(now, ahead)] = 0, where next period's states are drift(now) plus a shock.

    States and policies are deviations from the point of expansion.
    """

    states: tuple[str, ...]
    policies: tuple[str, ...]
    # The states that build up slowly, and so wander far from the point of expansion.
    stocks: tuple[str, ...]
    # Quadrature: (states, nodes) shocks of mean zero, and (nodes,) probabilities.
    shocks: Floats
    weights: Floats

    def period(self, state: Mapping[str, Value], policy: Mapping[str, Value]) -> Any:
        """The variables of one period, as `drift` and `conditions` read them."""

    def drift(self, now: Any) -> Sequence[Value]:
        """Next period's states before their shocks, in the order of `states`."""

    def conditions(self, now: Any, ahead: Any) -> Sequence[Value]:
        """One residual for each policy."""


def period_of(system: System, states: Sequence[Value] | Floats, policies: Any) -> Any:
    """`system.period` of values given in the order of `states` and `policies`."""
    return system.period(
        dict(zip(system.states, states, strict=True)),
        dict(zip(system.policies, policies, strict=True)),
    )


@dataclass(frozen=True)
class Solution:
    """`coefficients` is (monomials, policies): each policy as a polynomial in the states."""

    system: System
    order: int
    coefficients: Floats

    @property
    def basis(self) -> Basis:
        return basis_of(len(self.system.states), self.order)

    def at(self, states: Floats) -> Any:
        """The period at (states, ...) points."""
        policies = np.tensordot(self.coefficients, self.basis.monomials(states), (0, 0))
        return period_of(self.system, states, policies)

    def expansion(self) -> Any:
        """The period whose every variable is its Taylor series in the states."""
        basis = self.basis
        states = [Series(basis, unit) for unit in np.eye(basis.size)[1 : basis.variables + 1]]
        return period_of(self.system, states, [Series(basis, c) for c in self.coefficients.T])

    def transition(self) -> Floats:
        """(monomials, states): next period's states before their shocks, as polynomials."""
        return np.stack([state.terms for state in self.system.drift(self.expansion())], axis=1)

    def carried_to(self, system: System, order: int) -> "Solution":
        """A first guess for a system with the same states and policies, at any order."""
        coefficients = np.zeros((basis_of(len(system.states), order).size, len(system.policies)))
        shared = min(len(coefficients), len(self.coefficients))
        coefficients[:shared] = self.coefficients[:shared]
        return Solution(system, order, coefficients)
