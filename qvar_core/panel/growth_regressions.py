"""Growth on past returns and volatility, with disasters as instruments."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qvar_core.arrays import Flags, Floats, Ints
from qvar_core.errors import InputError
from qvar_core.panel.countries import GROWTH, INDEXES, INSTRUMENTS, CountryPanel, complete
from qvar_core.panel.effects import remove_effects
from qvar_core.panel.regression import (
    Regression,
    TwoStages,
    hansen_test,
    least_squares,
    two_stages,
    varying,
)

_FEWEST_ROWS = 50
_FEWEST_COUNTRIES = 3


@dataclass(frozen=True)
class Design:
    """Columns net of country and quarter effects. `occurs` marks the instruments kept."""

    growth: Floats
    regressors: Floats
    instruments: Floats
    cluster: Ints
    occurs: Flags

    def ols(self) -> Regression:
        return least_squares(self.growth, self.regressors, self.cluster)

    def iv(self) -> TwoStages:
        return two_stages(self.growth, self.regressors, self.instruments, self.cluster)

    def overidentification(self) -> tuple[float, float] | None:
        return hansen_test(self.growth, self.regressors, self.instruments, self.cluster)


def regression_sample(panel: CountryPanel) -> CountryPanel:
    """The complete rows, with instruments lagged a quarter and indexes of unit SD net of effects.

    The indexes come already lagged.
    """
    columns = {name: panel.columns[name] for name in (GROWTH, *INDEXES)}
    for name in INSTRUMENTS:
        # A kind of disaster that the panel lacks never occurs, and drops out below.
        columns[name] = panel.lag(panel.columns.get(name, np.zeros(len(panel.country))), 1)
    lagged = CountryPanel(panel.names, panel.country, panel.quarter, columns)
    sample = lagged.rows(complete(*columns.values()))
    within = design_of(sample)
    within.ols()  # Refuses a constant index before it becomes a divisor.
    for name, spread in zip(INDEXES, within.regressors.std(axis=0, ddof=1), strict=True):
        sample.columns[name] /= spread
    return sample


def design_of(sample: CountryPanel) -> Design:
    cluster = clusters_of(sample)
    raw = sample.stack(GROWTH, *INDEXES, *INSTRUMENTS)
    within = remove_effects(raw, sample.country, sample.quarter)
    varies = varying(within, raw)
    if not varies[:3].all():
        name = (GROWTH, *INDEXES)[int(np.argmin(varies))]
        raise InputError(
            f"Country and quarter effects explain all of {name}. Give a series that varies "
            "within countries and within quarters."
        )
    return Design(within[:, 0], within[:, 1:3], within[:, 3:][:, varies[3:]], cluster, varies[3:])


def clusters_of(sample: CountryPanel) -> Ints:
    """The sample's countries numbered from 0, if there are enough to cluster on."""
    countries, cluster = np.unique(sample.country, return_inverse=True)
    if len(cluster) < _FEWEST_ROWS or len(countries) < _FEWEST_COUNTRIES:
        raise InputError(
            f"Only {len(cluster)} complete rows from {len(countries)} countries remain. Give at "
            f"least {_FEWEST_ROWS} rows from {_FEWEST_COUNTRIES} countries."
        )
    return cluster


def omissions(sample: CountryPanel) -> Iterator[tuple[str, str, Flags]]:
    """Each country, then each year: its kind, its name, and the rows that remain without it."""
    for country in np.unique(sample.country):
        yield "country", sample.names[country], sample.country != country
    for year in np.unique(sample.quarter // 4):
        yield "year", str(year), sample.quarter // 4 != year
