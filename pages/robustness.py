"""The baseline's responses beside those of each alternative."""

from itertools import product
from typing import Any

import pandas as pd

from qvar_core.analyses.robustness.alternatives import BASELINE, chosen, on_offer
from qvar_core.analyses.robustness.keys import RobustnessSpec
from qvar_core.spec import as_text
from qvar_web.ui import kit
from qvar_web.ui.blocks import Block
from qvar_web.ui.kit import Chart, Line, Listing, Mark, Page, Panel, Section, View
from qvar_web.ui.marks import Dash

from . import _responses_words as words
from ._picker import Picker
from ._quantile_var import CITATION, LAGS, MODEL_MATHS

MOMENTS = {
    "mean": "mean",
    "sd": "standard deviation",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
}
DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot")


def _labels(view: View, subsamples: bool = False) -> dict[str, str]:
    """The alternatives that change the model or, with `subsamples`, only its bands."""
    rows = view.rows("alternatives")[1:]
    rows = rows[rows["alternative"].str.startswith("subsample-") == subsamples]
    return dict(zip(rows["alternative"], rows["label"], strict=True))


def _path(view: View, alternative: str, variable: str, statistic: str) -> pd.DataFrame:
    return view.rows("responses", alternative=alternative, stands_for=variable, statistic=statistic)


def _tail(view: View, variable: str) -> str:
    """The quantile nearest to the bad 5% tail: high for prices, and low for anything else."""
    wanted = 0.95 if "inflation" in variable else 0.05
    return as_text(min(view.spec.quantiles, key=lambda quantile: abs(quantile - wanted)))


def _statistic_words(statistic: str) -> str:
    return MOMENTS.get(statistic) or f"{kit.percent(float(statistic))} quantile"


def _at(view: View, variable: str, statistic: str, horizon: int) -> pd.Series:
    rows = view.rows("responses", stands_for=variable, statistic=statistic, horizon=horizon)
    return rows.set_index("alternative")["estimate"]


def _peak(view: View, variable: str) -> tuple[str, int]:
    """The bad tail, and the horizon at which the baseline moves it most."""
    baseline = _path(view, BASELINE, variable, _tail(view, variable))
    return _tail(view, variable), int(baseline["horizon"].iloc[baseline["estimate"].abs().argmax()])


def findings(view: View) -> list[str]:
    labels, impacts, tails = _labels(view), [], []
    if not labels:
        return ["No alternative here changes the model. Choose some under Settings."]
    for name in view.headline_variables:
        means = _at(view, name, "mean", 1)
        agree = (means[list(labels)] * means[BASELINE] > 0).sum()
        least, most = map(kit.signed, means[list(labels)].agg(["min", "max"]))
        subject, unit = words.subject(view, name), words.change_unit(view, name)
        impacts.append(
            f"{agree} of {len(labels)} agree that {subject} first "
            f"{'falls' if means[BASELINE] < 0 else 'rises'} ({kit.signed(means[BASELINE])} {unit} "
            f"in the baseline, {least} to {most} in the others)"
        )
        statistic, horizon = _peak(view, name)
        moves = _at(view, name, statistic, horizon)
        lost = [
            f"“{label}” ({kit.signed(moves[other])})"
            for other, label in labels.items()
            if moves[other] * moves[BASELINE] < moves[BASELINE] ** 2 / 2
        ]
        tails.append(
            f"The largest move in the {_statistic_words(statistic)} of {subject}, "
            f"{kit.signed(moves[BASELINE])} in {view.period} {horizon}, "
            + (
                f"loses over half its size or reverses under {kit.in_words(lost)}."
                if lost
                else "keeps at least half its size under every alternative."
            )
        )
    return [f"Of the alternative models, {', and '.join(impacts)}.", *tails]


def _panel(view: View, variable: str, statistic: str, marks: list[Mark]) -> Panel:
    title = f"{words.heading(view, variable)}: {_statistic_words(statistic)}"
    is_shape = statistic in ("skewness", "kurtosis")
    unit = f"Change in {statistic}" if is_shape else words.change_unit(view, variable)
    return Panel(title, marks, view.horizon_axis, unit)


def _comparison(view: View, cells: list[tuple[str, str]], only: str) -> Chart:
    looks = product(DASHES, kit.PALETTE[:-1])
    styles = dict(zip(_labels(view), looks, strict=False))
    panels = []
    for variable, statistic in cells:
        marks: list[Mark] = []
        for name, label in _labels(view).items():
            if only in ("", name):
                rows = _path(view, name, variable, statistic)
                dash, colour = styles.get(name, ("dot", kit.GREY))
                marks.append(Line(rows["horizon"], rows["estimate"], label, colour, dash, 1.5))
        rows = _path(view, BASELINE, variable, statistic)
        marks.append(Line(rows["horizon"], rows["estimate"], "Baseline", kit.INK, width=3))
        panels.append(_panel(view, variable, statistic, marks))
    note = "An alternative that replaces a variable is drawn in its place, in its own unit."
    return Chart("The baseline against each alternative", panels, ["responses"], note, height=300)


def _bands(view: View, cells: list[tuple[str, str]]) -> Chart:
    panels = []
    for variable, statistic in cells:
        baseline = _path(view, BASELINE, variable, statistic)
        band = f"{kit.percent(view.spec.level)} band, constant 5"
        marks = kit.banded(baseline, "Baseline", band, kit.INK)
        for (name, label), colour in zip(_labels(view, True).items(), kit.PALETTE, strict=False):
            rows = _path(view, name, variable, statistic)
            marks += [
                Line(rows["horizon"], rows[end], label, colour, "dot", 1.5)
                for end in ("low", "high")
            ]
        panels.append(_panel(view, variable, statistic, marks))
    return Chart("The band under each subsample constant", panels, ["responses"])


def _numbers(view: View, variables: list[str]) -> Listing:
    rows = view.rows("alternatives").set_index("alternative").loc[[BASELINE, *_labels(view)]]
    frame: dict[str, Any] = {
        "Alternative": rows["label"],
        "Shock (σ)": rows["sigmas"],
    }
    for name in variables:
        for statistic, horizon in (("mean", 1), _peak(view, name)):
            title = f"{words.heading(view, name)}: {_statistic_words(statistic)}"
            moves = _at(view, name, statistic, horizon)
            frame[f"{title}, {view.period} {horizon}"] = moves[rows.index]
    note = (
        "Every measure of cost meets the baseline's shock in dollars, and any other measure the "
        "same number of its own standard deviations."
    )
    signs = dict.fromkeys(list(frame)[2:], kit.signed)
    title = "The mean on impact, and the bad tail where the baseline moves it most"
    return Listing(title, pd.DataFrame(frame), ["responses", "alternatives"], note, signs)


def sections(view: View) -> list[Section]:
    which, variables = view.choose_variables()
    statistics = [*MOMENTS, *map(as_text, view.spec.quantiles)]
    options = {name: _statistic_words(name).capitalize() for name in statistics}
    statistic = view.choose("statistic", "Response of", {"": "Mean and bad tail"} | options)
    only = view.choose("alternative", "Against", {"": "All alternatives"} | _labels(view))
    cells = [(name, statistic.value or "mean") for name in variables]
    cells += [(name, _tail(view, name)) for name in variables if not statistic.value]
    blocks: list[Block] = [
        which,
        statistic,
        only,
        _comparison(view, cells, only.value),
        _numbers(view, variables),
    ]
    found = [Section("Other lags, variables and measures of disasters", "", blocks)]
    if _labels(view, subsamples=True):
        text = (
            "In subsampling, the constant sets how many paths a subsample holds. It changes no "
            "estimate, only the width of a band that shows simulation noise."
        )
        found.append(Section("Other subsample sizes", text, [_bands(view, cells)]))
    return found


def _on_offer(spec: RobustnessSpec) -> dict[str, str]:
    return {name: one.label for name, one in on_offer(spec, spec.sample()).items()}


PAGE = Page(
    name="robustness",
    label="Robustness",
    question=kit.Question.TRUST,
    rank=4,
    title="Does the answer survive other choices?",
    lead="The quantile VAR's responses to a large disaster, with one choice changed at a time.",
    controls=[
        Picker(
            "alternatives",
            _on_offer,
            lambda spec: list(chosen(spec, spec.sample()))[1:],
            ["lags", "variables", "measure_data", "start", "end"],
            help="Each changes one choice of the baseline.",
        ),
        kit.Slider("shock", 1, 20, 0.5, clears=["cost"], help="In standard deviations."),
        LAGS,
        "measure_data",
    ],
    findings=findings,
    sections=sections,
    terms={"CFNAI": "the Chicago Fed National Activity Index, a broad measure of activity"},
    method=MODEL_MATHS
    + r"""
A response is a quantile or a moment of the forecasts with the disaster, less the same without it.
Each alternative is fitted afresh, and simulated with the same seed. A subsample holds
$\lfloor \tau S^{2/5} \rfloor$ of the $S$ paths, where $\tau$ is the subsample constant.
""",
    citation=CITATION,
)
