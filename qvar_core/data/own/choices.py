"""What a file offers, and what a user makes of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd
from pydantic import field_validator

from qvar_core.data.limits import MAX_NAME_LENGTH
from qvar_core.data.reading.cells import visible
from qvar_core.errors import InputError
from qvar_core.spec import Spec, key

TRANSFORMS = {
    "level": "Level",
    "log": "Log",
    "difference": "Difference",
    "log-difference": "Log difference",
}
AGGREGATES = {"mean": "Average", "sum": "Sum", "last": "Last value", "max": "Largest value"}
BILLIONS = {"dollars": 1e-9, "thousand": 1e-6, "million": 1e-3, "billion": 1.0, "trillion": 1e3}
COST_UNITS = {unit: "$" if unit == "dollars" else f"$ {unit}" for unit in BILLIONS}
_MONEY_WORDS = {
    "trillion": r"trillions?|tr?n",
    "billion": r"billions?|bi?l?n|bil",
    "million": r"millions?|ml?n|mio|mil|(?<=\$)m|(?<=\$ )m",
    "thousand": r"thousands?|000",
}
_NOT_US_DOLLARS = re.compile(
    r"[€£¥₹₩₽₺₱฿₦%]|\b(a|au|c|ca|can|nz|hk|s|ec|r|j|f|nt|mx|tt|bz|bds)\$"
    r"|\b(australian|canadian|zealand|kong|singapore|caribbean|jamaican|fijian|taiwan) dollar"
    r"|\b(eur|gbp|jpy|chf|cad|aud|nzd|cny|rmb|inr|krw|hkd|sgd|twd|idr|myr|php|thb|vnd|pkr|bdt|lkr"
    r"|sek|nok|dkk|isk|pln|czk|huf|ron|rub|uah|ils|brl|mxn|clp|ars|zar|ngn|kes|egp|xcd|xof|xaf|fjd"
    r"|jmd|lcu|sdr|euro|pound|yen|yuan|won|franc|peso|rupee|rupiah|ringgit|baht|rand|reais|lira"
    r"|rouble|ruble|zloty|krona|kronor|kroner?|shilling|naira|dinar|dirham|percent"
    r"|(local|national|domestic) currency)s?\b"
)


class Choice(Spec):
    """One variable of a new data set, and the column that it comes from."""

    file: str = key("", "File", "The file's name, or us for the built-in set.")
    column: str = key("", "Column", "The column of that file.")
    name: str = key("", "Name", "What charts and links call it.", max_length=MAX_NAME_LENGTH + 20)
    transform: Literal["level", "log", "difference", "log-difference"] = key(
        "level", "Transformation", "Applied last, at the set's frequency.", options=TRANSFORMS
    )
    unit: str = key("", "Unit", "Of the level, for chart axes.", max_length=MAX_NAME_LENGTH)
    cost: Literal["dollars", "thousand", "million", "billion", "trillion"] | None = key(
        None, "A disaster cost in", "A cost is converted to $ billion.", options=COST_UNITS
    )
    multiplier: float = key(1.0, "Multiply by", "0.001 turns persons into thousands.")
    aggregate: Literal["mean", "sum", "last", "max"] = key(
        "mean", "To a lower frequency", "How shorter periods are combined.", options=AGGREGATES
    )
    default: bool = key(True, "In the model by default", "Otherwise it is there to be chosen.")

    @field_validator("name")
    @classmethod
    def _usable_in_a_list(cls, name: str) -> str:
        return variable_name(name)


class Recipe(Spec):
    """What holds for a new data set as a whole."""

    title: str = key("", "Title", "What the data set is called.", max_length=MAX_NAME_LENGTH)
    frequency: Literal["month", "quarter", "year"] | None = key(
        None,
        "Frequency",
        "By default the lowest among the columns.",
        options={"month": "Monthly", "quarter": "Quarterly", "year": "Yearly"},
    )
    gaps: Literal["end", "skip", "interpolate", "leave"] | None = key(
        None,
        "Gaps",
        "What to do about a period without a value.",
        options={
            "end": "End before the first",
            "skip": "Skip them",
            "interpolate": "Interpolate",
            "leave": "Decide in each analysis",
        },
    )


@dataclass(frozen=True)
class Offer:
    """A column. `plain` takes it as it is, and `modelled` as its publisher or the paper does."""

    plain: Choice
    label: str
    modelled: Choice | None = None
    source: str = ""
    caveat: str = ""
    problem: InputError | None = None

    @property
    def suggested(self) -> Choice:
        return self.modelled or self.plain


@dataclass(frozen=True)
class Dated:
    """The numeric columns of one file, on a `PeriodIndex` that is daily for weeks and days.

    `events` has a row per event, with `month`, `name`, `kind` and `deaths`; `event_costs` has the
    same rows, and the columns of `frame` that add them up.
    """

    frame: pd.DataFrame
    frequency: str
    offers: Mapping[str, Offer]
    events: pd.DataFrame | None = None
    event_costs: pd.DataFrame = field(default_factory=pd.DataFrame)


def variable_name(text: str) -> str:
    """A comma would split the name in `variables=a,b`, and `month` heads the column of dates."""
    name = " ".join(visible(text).replace(",", ";").split())
    return f"{name} (value)" if name.casefold() == "month" else name


def cost_unit_in(text: str) -> str | None:
    """The unit of US dollars that a header or a title states, as in "Cost ($ million)"."""
    text = re.sub(r"billion.dollar", "", text.lower().replace("_", " "))
    if _NOT_US_DOLLARS.search(text) or re.search(r"\b10+ ?(thousand|[mb]illion)", text):
        return None
    stated = [unit for unit, words in _MONEY_WORDS.items() if re.search(rf"\b({words})\b", text)]
    return stated[0] if len(stated) == 1 else None
