"""The disaster IV-VAR: responses and their band, what the data leave open, and variants."""

import numpy as np

from qvar_core.analyses._shared.tidy import tidy
from qvar_core.analyses.panel.findings import UNSTABLE, Findings, normal_multiple
from qvar_core.analyses.panel.spec import RULE_LABELS, PanelSpec
from qvar_core.arrays import Floats
from qvar_core.errors import InputError
from qvar_core.panel.countries import INSTRUMENTS, VARIABLES, CountryPanel, quarter_name
from qvar_core.panel.effects import Effects
from qvar_core.panel.iv_var import (
    IVVAR,
    RULES,
    Stacked,
    bootstrap_responses,
    fit_iv_var,
    stack_rows,
    uncertainty_responses,
)
from qvar_core.panel.simulated import true_iv_responses
from qvar_core.progress import Progress

# The paper's early sample ends in 2001Q4.
_PAPER_SPLIT = 4 * 2001 + 3
_SHORTEST_HALF = 20
_FEWEST_RESAMPLES = 10
_MANY_GAPS = 0.02
_ASSUMED_IMPACTS = np.linspace(-10, 10, 41)


def find_iv_var(spec: PanelSpec, panel: CountryPanel, found: Findings, progress: Progress) -> None:
    stacked = _stack(panel, spec.iv_lags, spec.effects)
    fitted = fit_iv_var(stacked)
    estimate = uncertainty_responses(stacked, fitted, spec.restriction, spec.impact, spec.horizon)
    resamples = _resamples(spec, stacked, found, progress.stage(0, 0.85))
    margin = normal_multiple(spec.level) * resamples.std(axis=0, ddof=1)
    axes = {"variable": VARIABLES, "horizon": range(1, spec.horizon + 1)}
    rows = tidy(axes, estimate=estimate.T, low=(estimate - margin).T, high=(estimate + margin).T)
    found.add("responses", rows, method="iv")
    found.add_sample("iv", stacked.sample)
    found.add_statistics(
        "iv",
        shock_size=stacked.shock_size,
        misfit=fitted.misfit(fitted.impacts),
        resamples=len(resamples),
    )
    found.add_variances("iv", fitted.var)
    if spec.is_simulated:
        truth = true_iv_responses(stacked.scales, stacked.shock_size, spec.horizon)
        found.add("truth", tidy(axes, value=truth.T), method="iv")
    assumption = RULE_LABELS[spec.restriction].lower()
    if spec.restriction == "impact":
        assumption = f"the impact on growth is {spec.impact:g} points".replace("-", "−")
    found.warn(
        "Disasters alone do not pin down the IV-VAR: impacts of either sign fit equally well. "
        f"Its answer holds only if you accept that {assumption}."
    )
    if not fitted.var.is_stable:
        found.warn(UNSTABLE.format(method="IV-VAR"))
    same_country = np.diff(stacked.sample.country) == 0
    if (gaps := np.mean(np.diff(stacked.sample.quarter)[same_country] > 1)) > _MANY_GAPS:
        found.warn(
            f"{gaps:.0%} of the IV-VAR's rows follow a missing quarter. Like the authors' "
            "programs it takes the row before as the last quarter, which blurs its dynamics."
        )
    _report_restrictions(spec, stacked, fitted, found)
    _report_variants(spec, panel, found)


def _stack(panel: CountryPanel, lags: int, effects: Effects) -> Stacked:
    instruments = panel.stack(*(name for name in INSTRUMENTS if name in panel.columns))
    return stack_rows(panel, instruments, lags, effects)


def _resamples(spec: PanelSpec, stacked: Stacked, found: Findings, progress: Progress) -> Floats:
    responses, misfits = bootstrap_responses(
        stacked, spec.restriction, spec.impact, spec.horizon, spec.replications, spec.seed, progress
    )
    if len(responses) < _FEWEST_RESAMPLES:
        raise InputError(
            f"Only {len(responses)} of {spec.replications} resamples can be fitted, too few for "
            "a band. Give a panel with more disasters, or more replications."
        )
    close = misfits <= spec.max_misfit
    if close.sum() >= max(_FEWEST_RESAMPLES, len(responses) / 4):
        return responses[close]
    found.warn(
        f"Only {close.sum()} of {len(responses)} resamples have a misfit under "
        f"{spec.max_misfit:g}, a limit that depends on the data's scale, so the IV-VAR's band "
        "uses them all."
    )
    return responses


def _report_restrictions(spec: PanelSpec, stacked: Stacked, fitted: IVVAR, found: Findings) -> None:
    for rule in RULES:
        growth = uncertainty_responses(stacked, fitted, rule, spec.impact, spec.horizon)[:, 0]
        rows = tidy({"horizon": range(1, spec.horizon + 1)}, estimate=growth)
        found.add("restrictions", rows, restriction=rule, label=RULE_LABELS[rule])
    size = stacked.shock_size
    mixes = [fitted.restricted("impact", impact / size) for impact in _ASSUMED_IMPACTS]
    rows = tidy(
        {"growth_impact": _ASSUMED_IMPACTS},
        returns_impact=[size * mix[1, 2] / mix[2, 2] for mix in mixes],
        misfit=[fitted.misfit(mix) for mix in mixes],
    )
    found.add("equal_fits", rows)


def _report_variants(spec: PanelSpec, panel: CountryPanel, found: Findings) -> None:
    first, last = panel.quarter.min(), panel.quarter.max()
    inside = first + _SHORTEST_HALF <= _PAPER_SPLIT <= last - _SHORTEST_HALF
    split = _PAPER_SPLIT if inside else (first + last) // 2
    early, late = panel.rows(panel.quarter <= split), panel.rows(panel.quarter > split)
    lags, effects = spec.iv_lags, spec.effects
    variants: dict[str, tuple[str, CountryPanel, int, Effects]] = {
        "baseline": ("As set", panel, lags, effects),
        "early": (f"Up to {quarter_name(split)}", early, lags, effects),
        "late": (f"From {quarter_name(split + 1)}", late, lags, effects),
        "2-lags": ("Lags: 2", panel, 2, effects),
        "12-lags": ("Lags: 12", panel, 12, effects),
        "no-time-effects": ("No quarter effects", panel, lags, "country"),
        "no-country-effects": ("No country effects", panel, lags, "time"),
    }
    impacts = []
    for name, (label, part, variant_lags, variant_effects) in variants.items():
        try:
            stacked = _stack(part, variant_lags, variant_effects)
            fitted = fit_iv_var(stacked)
        except InputError as error:
            found.warn(f"The IV-VAR's variant “{label}” is left out. {error.message}")
            continue
        paths = uncertainty_responses(stacked, fitted, spec.restriction, spec.impact, spec.horizon)
        rows = tidy({"horizon": range(1, spec.horizon + 1)}, estimate=paths[:, 0])
        found.add("iv_variants", rows, variant=name, label=label)
        impacts.append(paths[0, 0])
    if np.ptp(impacts) > abs(impacts[0]) + 1e-9:
        span = f"{min(impacts):.2f} to {max(impacts):.2f}".replace("-", "−")
        found.warn(f"Across the IV-VAR's variants, the impact on growth runs from {span} points.")
