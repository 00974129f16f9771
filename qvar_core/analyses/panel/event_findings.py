"""The event-restriction VAR: responses, the spread of impacts and the paper's variants."""

from collections.abc import Callable
from functools import cache

import numpy as np

from qvar_core.analyses._shared.tidy import tidy
from qvar_core.analyses.panel.findings import UNSTABLE, Findings
from qvar_core.analyses.panel.spec import DISASTER_LABELS, PanelSpec
from qvar_core.arrays import Floats
from qvar_core.errors import InputError
from qvar_core.panel.countries import VARIABLES, CountryPanel
from qvar_core.panel.effects import Effects
from qvar_core.panel.events import (
    UNCERTAINTY,
    Admitted,
    EventVAR,
    admit,
    draw_rotations,
    event_restrictions,
    fit_event_var,
    response_range,
)
from qvar_core.panel.simulated import true_event_responses
from qvar_core.progress import Progress

_THRESHOLDS = ("revolution_returns", "revolution_uncertainty", "coup_returns", "coup_uncertainty")
# The variants whose distributions of impacts the paper draws.
_DISTRIBUTED = ("baseline", "revolutions-and-coups", "revolutions-only")
_BINS = 40
_FEW_DRAWS = 200
_FEW_EVENTS = 30


def find_events(spec: PanelSpec, panel: CountryPanel, found: Findings, progress: Progress) -> None:
    if spec.market_lag is None:
        spec = spec.changed(market_lag=0 if spec.is_simulated else 1)

    @cache
    def fit(lags: int, effects: Effects, market_lag: int) -> EventVAR:
        return fit_event_var(panel, lags, effects, market_lag)

    def identify(variant: PanelSpec) -> tuple[EventVAR, Admitted]:
        fitted = fit(variant.lags, variant.effects, variant.market_lag)
        if not set(variant.events) & set(fitted.event_residuals):
            raise InputError(
                f"No event of the kinds asked for ({', '.join(variant.events)}) falls in the "
                "sample, so nothing restricts the shocks. Choose other events or a longer sample."
            )
        rules = event_restrictions(
            (variant.revolution_returns, variant.revolution_uncertainty),
            (variant.coup_returns, variant.coup_uncertainty),
        )
        return fitted, admit(fitted, [r for r in rules if r.disaster in variant.events], drawn)

    drawn = draw_rotations(spec.rotations, spec.seed, progress.stage(0, 0.2))
    _report_baseline(spec, *identify(spec), found)
    _report_variants(spec, identify, found, progress.stage(0.4, 1))


def _report_baseline(
    spec: PanelSpec, fitted: EventVAR, admitted: Admitted, found: Findings
) -> None:
    horizons = range(1, spec.horizon + 1)
    found.add_sample("events", fitted.sample)
    counts = {kind: len(fitted.event_residuals.get(kind, ())) for kind in DISASTER_LABELS}
    found.add_statistics(
        "events",
        admitted=len(admitted.slack),
        **{f"{kind}_events": count for kind, count in counts.items()},
    )
    _warn(spec, fitted, len(admitted.slack), counts, found)
    if not len(admitted.slack):
        return
    for shock, shock_name in enumerate(VARIABLES):
        for variable, name in enumerate(VARIABLES):
            ranges = response_range(fitted, admitted, spec.horizon, variable, shock)
            rows = tidy({"variable": [name], "horizon": horizons}, **ranges)
            found.add("event_responses", rows, shock=shock_name)
            if shock == UNCERTAINTY:
                found.add("responses", rows, method="events")
    if spec.is_simulated:
        truth = true_event_responses(fitted.scales, spec.horizon).T
        rows = tidy({"variable": VARIABLES, "horizon": horizons}, value=truth)
        found.add("truth", rows, method="events")


def _warn(
    spec: PanelSpec, fitted: EventVAR, draws: int, counts: dict[str, int], found: Findings
) -> None:
    if draws == 0:
        halved = {name: f"{getattr(spec, name) / 2:g}" for name in _THRESHOLDS}
        found.warn(
            f"None of the {spec.rotations:,} rotations meets the event restrictions, so the event "
            "VAR gives no answer. Lower the thresholds, use fewer events or draw more rotations.",
            "Halve the thresholds",
            **halved,
        )
    elif draws < _FEW_DRAWS:
        found.warn(
            f"Only {draws} rotations meet the event restrictions, so the bounds are too narrow "
            "and will move with the seed. Draw more rotations or lower the thresholds."
        )
    for kind in dict.fromkeys(spec.events):
        if counts[kind] == 0:
            found.warn(
                f"The event VAR's sample has no {DISASTER_LABELS[kind].lower()}, so their "
                "restrictions are not applied."
            )
    if 0 < min(counts["revolution"], counts["coup"]) < _FEW_EVENTS:
        found.warn(
            f"The event VAR's bounds rest on {counts['revolution']} revolutions and "
            f"{counts['coup']} coups, and make no allowance for sampling error."
        )
    if not fitted.var.is_stable:
        found.warn(UNSTABLE.format(method="event VAR"))


def _variants(spec: PanelSpec) -> dict[str, tuple[str, dict[str, object]]]:
    """Each variant's label and changed keys. At the default settings they are the paper's."""

    def shifted(by: float) -> dict[str, object]:
        return {name: round(min(max(getattr(spec, name) + by, 0), 3), 10) for name in _THRESHOLDS}

    fewer, more = max(spec.lags - 2, 1), min(spec.lags + 2, 24)
    return {
        "baseline": ("As set", {}),
        "looser": ("Thresholds 0.01 lower", shifted(-0.01)),
        "tighter": ("Thresholds 0.01 higher", shifted(0.01)),
        "revolutions-and-coups": ("Revolutions and coups only", {"events": "revolution,coup"}),
        "revolutions-only": ("Revolutions only", {"events": "revolution"}),
        "fewer-lags": (f"Lags: {fewer}", {"lags": fewer}),
        "more-lags": (f"Lags: {more}", {"lags": more}),
        "no-time-effects": (
            "No quarter effects, thresholds 0.05 lower",
            {"effects": "country", **shifted(-0.05)},
        ),
        "no-country-effects": (
            "No country effects, thresholds 0.05 lower, revolutions only",
            {"effects": "time", "events": "revolution", **shifted(-0.05)},
        ),
        "other-timing": (
            f"Markets of the {'disaster’s own' if spec.market_lag else 'previous'} quarter",
            {"market_lag": 0 if spec.market_lag else 1},
        ),
    }


def _report_variants(
    spec: PanelSpec,
    identify: Callable[[PanelSpec], tuple[EventVAR, Admitted]],
    found: Findings,
    progress: Progress,
) -> None:
    impacts: dict[str, Floats] = {}
    variants = _variants(spec)
    for done, (name, (label, changes)) in enumerate(variants.items()):
        progress(done / len(variants))
        try:
            fitted, admitted = identify(spec.changed(**changes))
        except InputError as error:
            found.warn(f"The event VAR's variant “{label}” is left out. {error.message}")
            continue
        draws = len(admitted.slack)
        found.add_row("admitted", variant=name, label=label, draws=draws)
        if draws:
            ranges = response_range(fitted, admitted, spec.horizon, 0, UNCERTAINTY)
            rows = tidy({"horizon": range(1, spec.horizon + 1)}, **ranges)
            found.add("event_variants", rows, variant=name, label=label)
            if name in _DISTRIBUTED:
                impacts[name] = admitted.impacts[:, 0, UNCERTAINTY].copy()
        elif name == "other-timing" and spec.market_lag and "baseline" in impacts:
            found.warn(
                "As in the authors' programs, the event VAR pairs each disaster with the markets "
                "of the quarter before it. With the disaster's own quarter, no rotation meets "
                "these restrictions."
            )
    if impacts:
        edges = np.histogram_bin_edges(np.concatenate(list(impacts.values())), _BINS)
        for name, values in impacts.items():
            shares = np.histogram(values, edges)[0] / len(values)
            rows = tidy({"impact": (edges[1:] + edges[:-1]) / 2}, share=shares)
            found.add("impacts", rows, variant=name, label=variants[name][0])
