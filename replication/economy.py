"""The tables and policy results of the disaster-prone economy."""

from collections.abc import Iterable, Iterator
from math import exp
from pathlib import Path
from typing import Any

import pandas as pd

from qvar_core import run
from qvar_core.economy.calibration import Calibration
from qvar_core.economy.experiments import EXPERIMENTS, published
from qvar_core.economy.long_run import OUTCOMES
from replication.row import Row

PAPER = "Cantelmo, Melina and Papageorgiou, “Macroeconomic Outcomes in Disaster-Prone Countries”"

_NAMES = list(OUTCOMES)
_GROUPS = {
    "growth / debt / welfare loss": _NAMES[:3],
    "cyclical GDP / consumption / investment": _NAMES[3:6],
    "30-year GDP / consumption / investment": _NAMES[6:],
}
_FRESH = (
    "The authors' one path has 29 disasters where 39 are expected, and their GDP comes from a poor "
    "polynomial for net imports, which inflates the debt gap."
)
_REASONS = {
    ("damage-persistence", "growth"): "Growth: less persistent damage has a 3% smaller mean. The "
    "paper prints its baseline −0.96 here, though its 30-year rows do move.",
    ("climate", "divergence_gdp"): "Investment differs by 0.9, as a misprint of −87.3 would; the "
    "same cell with the risk premium agrees.",
}


def rows(publishers: Path | None) -> list[Row]:
    return [*_tables(), *_fresh_paths(), *_responses(), *_aid()]


def _table(name: str, **keys: Any) -> pd.DataFrame:
    return run("economy", **{"aid_curves": False, **keys}).tables[name]


def _joined(values: Iterable[float], form: str = ".2f") -> str:
    return " / ".join(format(value, form) for value in values).replace("-", "−")


def _tables() -> Iterator[Row]:
    for name, experiment in EXPERIMENTS.items():
        if len(published(experiment.calibration())) < len(OUTCOMES):
            continue
        outcomes = _table("outcomes", experiment=name, draws="published").set_index("variable")
        for group, names in _GROUPS.items():
            ours, theirs = outcomes["estimate"][names], outcomes["published"][names]
            reason = _REASONS.get((name, names[0]), "")
            yield Row(f"`{name}`: {group}", _joined(ours), _joined(theirs, "g"), reason)


def _fresh_paths() -> Iterator[Row]:
    for name in ("baseline", "climate"):
        outcomes = _table("outcomes", experiment=name)[:3]
        item = f"`{name}`, 200 fresh paths: growth / debt / welfare loss"
        yield Row(item, _joined(outcomes["estimate"]), _joined(outcomes["published"], "g"), _FRESH)
    today, changed = Calibration(), EXPERIMENTS["climate"].calibration()
    rate = (1 + today.interest) * exp(today.expected_loss - changed.expected_loss) - 1
    held = _table("outcomes", experiment="climate", interest=rate).set_index("variable")
    yield Row(
        "`climate`, fresh paths, return on capital held: welfare loss / cyclical investment",
        _joined(held["estimate"][["welfare", "cyclical_investment"]]),
        "11.7 / −21.5",
        "The paper holds the interest rate instead, which makes households less patient.",
    )


def _responses() -> Iterator[Row]:
    table = _table("responses").query("disaster == 'typical'")
    drawn = table.pivot(index="horizon", columns="variable", values="from_start")
    impact = drawn.loc[1, ["consumption", "public_investment", "debt"]]
    item = "Figure 4, on impact: consumption / public investment / debt"
    yield Row(item, _joined(impact, ".1f"), "about −6 / about −6 / 3.5")
    recovered = drawn.index[drawn["gdp"] > 0][0]
    yield Row("Figure 4: quarters until GDP regains its level", str(recovered), "about 12")


def _aid() -> Iterator[Row]:
    theirs, fresh = (_table("aid", aid_curves=True, draws=d) for d in ("published", "fresh"))
    grants, fresh_grants = (t.query("grants in (17.5, 35)") for t in (theirs, fresh))
    yield Row(
        "Grants of strength 17.5 / 35: welfare loss",
        _joined(grants["welfare"]),
        "1.27 / 0",
        "No test of the model: the unreported level of grants is fitted to these two figures.",
    )
    yield Row(
        "The same: donors' cost, % of GDP",
        _joined(grants["cost"]),
        "0.58 / 2.6",
        "The paper does not say how it sums grants. Over fresh paths, with the expected number of "
        f"disasters, the same count gives {_joined(fresh_grants['cost'])}.",
    )
    slow, fresh_slow = (
        _table("aid", experiment="slow-grants", draws=d).iloc[-1] for d in ("published", "fresh")
    )
    yield Row(
        "Grants of strength 17.5, persistence 0 / 0.5: welfare loss",
        _joined([grants["welfare"].iloc[0], slow["welfare"]]),
        "1.27 / a little more, for the same sum",
        "The rule is convex, so persistence also shrinks the sum: over fresh paths the net cost is "
        f"{_joined([fresh_grants['net_cost'].iloc[0], fresh_slow['net_cost']])}% of GDP.",
    )

    donors = theirs.query("resilient_share in (0.15, 0.7) and donor_share == 1")
    yield Row(
        "Resilience of 15% / 70%, donors pay: welfare loss", _joined(donors["welfare"]), "1.27 / 0"
    )
    yield Row("Resilience of 70%: donors' cost, % of GDP", _joined(donors["cost"][-1:]), "1.06")
    alone, fresh_alone = (t.query("donor_share == 0")["gain"] for t in (theirs, fresh))
    item = "Self-financed resilience of 15% / 35% / 70%: welfare gain"
    yield Row(item, _joined(alone), "tiny, largest at 35%")
    reason = "Shelter pays off less on the authors' path, which has few disasters."
    yield Row(f"{item}, fresh paths", _joined(fresh_alone), "tiny, largest at 35%", reason)

    large, resilient = fresh_grants.iloc[-1], fresh.query("resilient_share == 0.7").iloc[0]
    yield Row(
        "Gain for each donor dollar, resilience over grants: paper's count / net cost",
        _joined(
            [resilient[name] / large[name] for name in ("per_dollar", "net_per_dollar")], ".1f"
        ),
        "more than 2",
        "The paper counts the rule's gross payments after disasters. About a third of that sum is "
        "extra money in the solved model's budget, and only that part buys welfare.",
    )
