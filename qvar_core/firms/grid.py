"""The discrete state space, and the shocks' Markov chain on it.

Arrays over states have the axes (uncertainty S, aggregate productivity A, own productivity z,
capital k, last quarter's labour n). Capital and labour nodes are one quarter's depreciation
apart, so a firm that does nothing moves down exactly one node.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from qvar_core.arrays import Floats
from qvar_core.firms.calibration import Calibration
from qvar_core.parallel import blocks, thread_map

LOW, HIGH = 0, 1
_LOWEST_INPUTS = np.array([0.75, 0.02])
_MICRO_DEVIATIONS = 2.5
_LOWEST_MACRO, _HIGHEST_MACRO = 0.8, 1.2
# So many (k, n) pairs, under every shock, stay in the processor's cache.
_TILE = 256


class Size(NamedTuple):
    """Counts of productivity nodes, and which of the paper's capital and labour nodes to span."""

    micro: int
    macro: int
    capital: range
    labour: range


# The quick grid leaves out the sizes of firm that hardly ever occur.
SIZES = {
    "quick": Size(9, 21, range(24, 122), range(7, 47)),
    "full": Size(9, 21, range(150), range(75)),
}


@dataclass(frozen=True)
class Grid:
    """`micro` and `macro` are logarithms; `capital` and `labour` are levels."""

    micro: Floats
    macro: Floats
    capital: Floats
    labour: Floats

    @property
    def shape(self) -> tuple[int, int, int, int, int]:
        return 2, len(self.macro), len(self.micro), len(self.capital), len(self.labour)

    @property
    def productivity(self) -> Floats:
        """z A, of shape (S, A, z)."""
        return np.exp(self.macro[:, None] + self.micro) * np.ones((2, 1, 1))


def build_grid(calibration: Calibration, size: Size) -> Grid:
    """The paper's nodes at its calibration. At others, their spans follow the steady state."""
    paper = Calibration()
    lowest = _LOWEST_INPUTS * calibration.frictionless_inputs() / paper.frictionless_inputs()
    capital = _input_nodes(
        lowest[0], size.capital, calibration.capital_depreciation, paper.capital_depreciation
    )
    labour = _input_nodes(
        lowest[1], size.labour, calibration.labour_depreciation, paper.labour_depreciation
    )
    deviation = calibration.micro_volatility / np.sqrt(1 - calibration.micro_persistence**2)
    micro = _MICRO_DEVIATIONS * deviation * np.linspace(-1, 1, size.micro)
    macro = np.linspace(np.log(_LOWEST_MACRO), np.log(_HIGHEST_MACRO), size.macro)
    return Grid(micro, macro, capital, labour)


def _input_nodes(lowest: float, span: range, depreciation: float, paper_rate: float) -> Floats:
    step, paper_step = -np.log1p([-depreciation, -paper_rate])
    count = 1 + round((len(span) - 1) * paper_step / step)
    return lowest * np.exp(span.start * paper_step + step * np.arange(count))


def tauchen(nodes: Floats, persistence: float, volatility: float, drift: float = 0.0) -> Floats:
    """Transitions of x′ = drift + ρ x + σ ε, each outcome rounded to the nearest node."""
    borders = np.concatenate([[-np.inf], (nodes[1:] + nodes[:-1]) / 2, [np.inf]])
    below = ndtr((borders - drift - persistence * nodes[:, None]) / volatility)
    # Tinier chances change nothing, and their products are slow subnormal numbers.
    chances = np.where(np.diff(below) < 1e-20, 0.0, np.diff(below))
    return chances / chances.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Chain:
    """Transition matrices. Today's S picks `macro[S]` and `micro[S]`."""

    uncertainty: Floats
    macro: Floats
    micro: Floats

    def expect(self, values: Floats, out: Floats, discount: float = 1.0) -> Floats:
        """Fill `out` with the discounted mean of tomorrow's `values`, given today's shocks.

        One shock at a time costs 2 + 9 + 21 products a state, not 2 × 9 × 21.
        """
        tomorrow, today = (array.reshape(*values.shape[:3], -1) for array in (values, out))
        macro_step = discount * self.macro[:, None]

        def some_firms(run: range) -> None:
            tile = np.s_[..., run.start : run.stop]
            # Each product wants its own shock as the last axis but one.
            mixed = self.uncertainty @ tomorrow[tile].transpose(1, 2, 0, 3)
            mixed = self.micro[:, None] @ mixed.transpose(2, 0, 1, 3)
            np.matmul(macro_step, mixed.swapaxes(1, 2), out=today[tile].swapaxes(1, 2))

        thread_map(some_firms, blocks(today.shape[3], _TILE))
        return out

    def advance(self, mass: Floats) -> Floats:
        """Tomorrow's distribution from today's: the transpose of `expect`."""
        states, macro, micro = mass.shape[:3]
        moved = self.micro.mT[:, None] @ mass.reshape(states, macro, micro, -1)
        moved = self.macro.mT @ moved.reshape(states, macro, -1)
        return (self.uncertainty.T @ moved.reshape(states, -1)).reshape(mass.shape)

    def long_run_macro(self) -> Floats:
        """The long-run distribution of A, from a calm start in the middle of its grid."""
        nodes = self.macro.shape[1]
        joint = np.einsum("st,sab->satb", self.uncertainty, self.macro).reshape(2 * nodes, -1)
        return np.linalg.matrix_power(joint, 2**14)[nodes // 2].reshape(2, nodes).sum(axis=0)


def build_chain(calibration: Calibration, grid: Grid, drift: float, frequency: float) -> Chain:
    """What firms believe: no disasters, but the `drift` and `frequency` that offset them."""
    c = calibration
    stay = c.uncertainty_persistence
    macro = [
        tauchen(grid.macro, c.macro_persistence, c.macro_volatility * jump, drift)
        for jump in (1, c.macro_jump)
    ]
    micro = [
        tauchen(grid.micro, c.micro_persistence, c.micro_volatility * jump)
        for jump in (1, c.micro_jump)
    ]
    uncertainty = np.array([[1 - frequency, frequency], [1 - stay, stay]])
    return Chain(uncertainty, np.array(macro), np.array(micro))
