"""The twenty IV coefficients that the model is asked to match, and their published values."""

from dataclasses import dataclass

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.errors import InputError
from qvar_core.firms.simulate import History
from qvar_core.panel.countries import DISASTERS, GROWTH, INDEXES, balanced_panel
from qvar_core.panel.iv_var import Stacked, stack_rows
from qvar_core.panel.regression import two_stages

MEASURES = ("macro", "micro")
# Each moment is the coefficient of a term in the regression of an outcome.
COEFFICIENTS = (
    *((outcome, kind) for outcome in ("returns", "uncertainty") for kind in DISASTERS),
    ("growth", "returns"),
    ("growth", "uncertainty"),
)
MOMENTS = [(measure, *coefficient) for measure in MEASURES for coefficient in COEFFICIENTS]
# The model has one series of returns, so its micro first stage repeats the macro one.
TARGETED = np.array([moment[:2] != ("micro", "returns") for moment in MOMENTS])

# Table D2: the data's coefficient, its standard error, and the authors' model's coefficient.
PUBLISHED_TARGETS, PUBLISHED_ERRORS, PUBLISHED_MODEL = np.array(
    [
        (-0.071, 0.106, -0.002),
        (1.657, 0.055, 0.612),
        (-6.154, 1.084, -3.275),
        (-0.047, 0.051, -0.223),
        (-0.028, 0.082, 0.021),
        (1.693, 0.116, 0.779),
        (7.841, 2.236, 2.490),
        (-0.011, 0.049, 0.266),
        (1.557, 0.291, 1.610),
        (-3.859, 0.284, -1.326),
        (-0.147, 0.112, -0.002),
        (1.852, 0.085, 0.612),
        (-4.818, 1.198, -3.275),
        (-0.117, 0.044, -0.223),
        (0.004, 0.102, 0.018),
        (0.508, 0.130, 0.391),
        (3.201, 1.275, 0.615),
        (0.133, 0.083, 0.058),
        (0.736, 0.558, 2.008),
        (-9.735, 1.533, -3.244),
    ]
).T


@dataclass(frozen=True)
class Moments:
    """`covariance` is joint, and clustered over `countries`."""

    values: Floats
    covariance: Floats
    countries: int

    @property
    def std_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


# The paper prints no covariances. The micro sample has 39 countries, and the macro one 59.
PUBLISHED = Moments(PUBLISHED_TARGETS, np.diag(PUBLISHED_ERRORS**2), 59)


def distance(values: Floats, targets: Floats) -> float:
    """The objective of indirect inference: an unweighted sum of squares."""
    return float(((values - targets)[TARGETED] ** 2).sum())


def iv_moments(history: History) -> Moments:
    """2SLS with country and quarter effects, on the macro and then the micro measure."""
    countries, quarters = history.growth.shape
    if not history.struck.any(axis=(0, 1)).all():
        kind = DISASTERS[int(np.argmin(history.struck.any(axis=(0, 1))))]
        raise InputError(
            f"No disaster of the kind “{kind}” strikes in the simulated panel. Raise its chance, "
            "or simulate more countries.",
            f"{kind}_chance",
        )
    markets = (history.returns, history.macro_uncertainty, history.micro_uncertainty)
    columns = np.dstack([history.growth, *(m / m.std() for m in markets), history.struck])
    # The panel is balanced, so one pass removes both effects exactly.
    columns -= columns.mean(axis=0)
    columns -= columns.mean(axis=1, keepdims=True)
    within, cluster = columns.reshape(-1, 8), np.repeat(np.arange(countries), quarters)
    regressions = []
    for uncertainty in (2, 3):
        stages = two_stages(within[:, 0], within[:, [1, uncertainty]], within[:, 4:], cluster)
        regressions += [*stages.first, stages.second]
    influence = np.hstack([regression.influence for regression in regressions])
    values = np.concatenate([regression.coefficients for regression in regressions])
    return Moments(values, influence.T @ influence, countries)


def iv_var_rows(history: History) -> Stacked:
    """The history as the IV-VAR takes it, with the macro and micro measures averaged.

    Growth is over four quarters, as in the data's IV-VAR, and not their mean.
    """
    returns, macro, micro = (
        (series - series.mean()) / series.std()
        for series in (history.returns, history.macro_uncertainty, history.micro_uncertainty)
    )
    indexes = dict(zip(INDEXES, (returns, (macro + micro) / (macro + micro).std()), strict=True))
    panel = balanced_panel({GROWTH: 4 * history.growth, **indexes}, first_year=1)
    return stack_rows(panel, history.struck.reshape(-1, 4).astype(float))
