"""The model's quarterly parameters. The defaults are the authors', before Table D1's rounding."""

from dataclasses import dataclass

import numpy as np

from qvar_core.arrays import Floats


@dataclass(frozen=True)
class Calibration:
    """Output is y = z A k^α n^ν. Fixed costs are shares of y; `hiring_cost` is in wages a head."""

    capital_elasticity: float = 0.25
    labour_elasticity: float = 0.5
    discount: float = 0.95**0.25
    capital_depreciation: float = 0.026
    labour_depreciation: float = 0.088
    wage: float = 2 / 1.34
    resale_loss: float = 0.339
    capital_fixed_cost: float = 0.0
    labour_fixed_cost: float = 0.096
    hiring_cost: float = 0.072
    micro_persistence: float = 0.95
    micro_volatility: float = 0.0507516
    micro_jump: float = 4.116996
    macro_persistence: float = 0.95
    macro_volatility: float = 0.00668421
    macro_jump: float = 1.605691
    uncertainty_frequency: float = 0.0257893
    uncertainty_persistence: float = 0.9405565

    def frictionless_inputs(self) -> Floats:
        """The steady state's capital and labour at z A = 1, were adjustment free."""
        elasticities = np.array([self.capital_elasticity, self.labour_elasticity])
        prices = np.array([1 / self.discount - 1 + self.capital_depreciation, self.wage])
        per_output = elasticities / prices
        return per_output * np.prod(per_output**elasticities) ** (1 / (1 - elasticities.sum()))


@dataclass(frozen=True)
class Disasters:
    """For natural disasters, coups, revolutions and attacks, in that order.

    `chances` are quarterly. A disaster moves ln A by `levels` (λᶠ) low-uncertainty standard
    deviations on average, and makes uncertainty high with probability `uncertainties` (λˢ).
    """

    chances: tuple[float, ...] = (0.242, 0.03, 0.011, 0.008)
    levels: tuple[float, ...] = (-0.034, 0.054, -41.486, -3.950)
    uncertainties: tuple[float, ...] = (0.014, 0.853, 0.816, 0.110)

    def drift(self, calibration: Calibration) -> float:
        """What ln A gains each quarter, to offset the disasters' average toll."""
        return -calibration.macro_volatility * float(np.dot(self.chances, self.levels))

    def ordinary_frequency(self, calibration: Calibration) -> float:
        """The chance that uncertainty turns high without a disaster. It may come out negative."""
        return calibration.uncertainty_frequency - float(np.dot(self.chances, self.uncertainties))
