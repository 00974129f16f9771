"""A list of events, added up into series. Outside the span of the list, nothing is known."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from qvar_core.data.builtin import US_VARIABLES, us_events_by_day
from qvar_core.data.own.choices import BILLIONS, Choice, Dated, Offer, cost_unit_in, variable_name
from qvar_core.data.own.reshaping import stacked_by
from qvar_core.data.own.series import check_span
from qvar_core.data.periods import FREQUENCIES, period_in
from qvar_core.data.reading.cells import folded
from qvar_core.data.reading.dates import Dates, read_dates
from qvar_core.data.reading.options import Notes, ReadOptions, listed, quoted
from qvar_core.data.reading.table import Table, distinct
from qvar_core.errors import InputError

COST = US_VARIABLES[0]
COUNT = "disaster_count"
_COST_WORDS = re.compile(r"cost|damage|loss|schaden|dommage|daño")
_HUMAN_LOSS = re.compile(r"(life|lives|human)loss|loss(es)?of(human)?(life|lives)")
_NAMES = ("name", "event name", "event", "disaster name", "storm", "title", "description")
_KINDS = ("disaster type", "disaster", "type", "kind", "event type", "hazard", "peril", "category")
_DEATHS = ("deaths", "total deaths", "fatalities")
# Enough of NOAA's events to be sure that a list is NOAA's.
_LEAST_MATCHES = 10


def cost_columns(table: Table) -> list[str]:
    """Constant prices come first, then stated dollars, then totals; insured parts come last."""
    names = [name for name in table.numbers if _COST_WORDS.search(folded(name))]
    names = [name for name in names if not _HUMAN_LOSS.search(folded(name))]
    return sorted(
        names,
        key=lambda name: (
            "insured" in folded(name),
            not re.search(r"(?<!un)adjusted|real|constant", folded(name)),
            not cost_unit_in(f"{name} {table.units.get(name, '')}"),
            not re.search(r"total|overall", folded(name)),
        ),
    )


def looks_like_events(table: Table, dates: Dates) -> bool:
    """A list skips periods or repeats them; a panel repeats all of them for each country."""
    rhythm = FREQUENCIES.get(dates.frequency or "month")
    index = dates.days.to_period(rhythm or "D")
    span = index.asi8.max() - index.asi8.min() + 1
    is_sparse = rhythm is not None and index.nunique() < 0.75 * span
    is_described = any(
        table.find(*names) not in (None, *table.numbers) for names in (_NAMES, _KINDS)
    )
    amounts = set(table.numbers) - set(dates.columns)
    is_broad = len(amounts) > 3 or table.find("countrycode") is not None
    if stacked_by(table, dates) or (is_broad and not is_described):
        return False
    is_on_any_day = rhythm is not None and dates.days.day.nunique() > 10
    is_uneven = is_sparse or is_on_any_day or index.duplicated().mean() > 0.1
    is_about_events = bool(cost_columns(table)) or is_described or not amounts
    return is_about_events and (is_uneven or dates.frequency is None)


def read_events(file: str, table: Table, dates: Dates, options: ReadOptions, notes: Notes) -> Dated:
    check_span(table, dates)
    frequency = "month" if dates.precision == "day" else dates.precision
    months = dates.days.to_period(FREQUENCIES[frequency])
    index = _coverage(table, months, options, notes)
    events = _describe(table, months)
    amounts = pd.DataFrame({COUNT: 1.0}, index=events.index)
    count = Choice(file=file, column=COUNT, name=COUNT, unit="events", aggregate="sum")
    offers = {COUNT: Offer(count, "Number of disasters", source=file)}
    for column in table.numbers:
        is_empty = (
            np.isnan(table.numbers[column].values).all() and not table.numbers[column].problem
        )
        if column not in (*dates.columns, COUNT) and not is_empty and not _is_date_part(column):
            amounts[column] = table.numbers[column].values
            offers[column] = _offer(file, table, column, months, offers)
    costs = [column for column in cost_columns(table) if column in offers]
    first = _name_the_cost(costs, offers, amounts, dates, notes) if costs else COUNT
    ordered = {first: offers.pop(first)} | {
        column: replace(offer, plain=offer.plain.changed(default=False))
        for column, offer in offers.items()
    }
    grouped = amounts.groupby(months)
    frame = grouped.sum().mask(grouped.count().lt(grouped.size(), axis=0))
    return Dated(frame.reindex(index, fill_value=0.0), frequency, ordered, events, amounts)


def _is_date_part(column: str) -> bool:
    return bool(re.fullmatch(r"(begin|start|end)?(date|year|month|day)", folded(column)))


def _coverage(
    table: Table, months: pd.PeriodIndex, options: ReadOptions, notes: Notes
) -> pd.PeriodIndex:
    """From the start of the first event's year to the last date in the list, unless told.

    A title does not count: NOAA's last list says 1980-2025, but stops with 2024.
    """
    first, last = period_in(months, str(months.min().year)), months.max()
    if options.covers:
        start, colon, end = options.covers.partition(":")
        first, last = period_in(months, start), period_in(months, end or start, last=True)
        if not colon or first > last:
            raise InputError("Write the span that the list covers as 1980-01:2024-12.")
        if outside := int(((months < first) | (months > last)).sum()):
            notes.caveats.append(f"{outside:,} events lie outside {first} to {last}: left out.")
    elif (column := table.find("end date")) and all(table.texts(column)):
        ends = read_dates(table, column, options, Notes()).days.to_period(months.freq)
        # An event that lasts into the next year does not show that the list goes on.
        last = max(last, min(ends.max(), period_in(months, str(last.year), last=True)))
    notes.caveats.append(
        f"{len(months):,} events were added up by the period in which each began. From {first} to "
        f"{last}, a period without one counts as zero; any other period is unknown."
    )
    return pd.period_range(first, last)


def _describe(table: Table, months: pd.PeriodIndex) -> pd.DataFrame:
    name, kind, deaths = (table.find(*names) for names in (_NAMES, _KINDS, _DEATHS))
    kinds = [text.lower() or "disaster" for text in table.texts(kind)] if kind else "disaster"
    events = pd.DataFrame(
        {"month": months, "name": table.texts(name) if name else "", "kind": kinds}
    )
    events["name"] = events["name"].mask(events["name"] == "", events["kind"].str.capitalize())
    counted = table.numbers.get(deaths or "")
    events["deaths"] = counted.values if counted else np.nan
    return events


def _offer(
    file: str, table: Table, column: str, months: pd.PeriodIndex, others: dict[str, Offer]
) -> Offer:
    unit = table.units.get(column, "")[:100]
    cost = None
    if column in cost_columns(table):
        cost = cost_unit_in(f"{column} {unit}") or cost_unit_in(f"{column} {unit} {table.titles}")
    name = distinct(variable_name(column), (offer.plain.name for offer in others.values()))
    choice = Choice.parse(
        {"file": file, "column": column, "name": name, "cost": cost, "aggregate": "sum"}
    )
    blank = np.flatnonzero(np.isnan(table.numbers[column].values)).tolist()
    caveat = ""
    if blank:
        caveat = (
            f"{quoted(column)} has no value in row {listed(table.rows[i] for i in blank)} of "
            f"{file}, so these periods are unknown: {listed(months[blank].unique())}."
        )
    choice = choice if cost else choice.changed(unit=unit)
    return Offer(choice, column, source=file, caveat=caveat, problem=table.numbers[column].problem)


def _name_the_cost(
    costs: list[str], offers: dict[str, Offer], amounts: pd.DataFrame, dates: Dates, notes: Notes
) -> str:
    """Offer the first of `costs` as `disaster_cost`, and return its key."""
    column, *others = costs
    offer = offers[column]
    factor = _to_2019_billions(amounts[column], dates) if "cpiadjusted" in folded(column) else None
    if factor is None:
        plain = offer.plain.changed(name=COST.name)
        offers[column] = replace(offer, plain=plain, label=COST.label)
        if others:
            notes.caveats.append(
                f"{quoted(COST.name)} is {quoted(column)}, and not {listed(map(quoted, others))}."
            )
        if not plain.cost:
            notes.caveats.append(
                f"The file does not say in which unit of US dollars {quoted(column)} is. Name it, "
                "or a shock cannot be given in dollars. Other currencies are not converted."
            )
        return column
    # A re-saved copy of NOAA's list may have lost the title that states the unit.
    for other in offers:
        if "cost" in folded(other) and not offers[other].plain.cost:
            offers[other] = replace(
                offers[other], plain=offers[other].plain.changed(cost="million")
            )
    amounts[COST.name] = amounts[column] * factor
    plain = offer.plain.changed(column=COST.name, name=COST.name, cost="billion", unit=COST.unit)
    offers[COST.name] = replace(offer, plain=plain, label=COST.label, source=COST.source)
    notes.remarks.append(
        f"This is NOAA's list. {quoted(COST.name)} is {quoted(column)} in $ billion at 2019 "
        f"prices: its prices were multiplied by {factor / BILLIONS['million']:.4f}."
    )
    return COST.name


def _to_2019_billions(costs: pd.Series, dates: Dates) -> float | None:
    """Each release of NOAA's list has its own price level, and does not state it.

    The events that it shares with the built-in list give the factor. The median passes over
    those whose cost was revised.
    """
    theirs = costs.groupby(dates.days).sum()
    ratios = (us_events_by_day() / theirs[theirs > 0]).dropna()
    if len(ratios) < _LEAST_MATCHES:
        return None
    factor = float(ratios.median())
    is_in_millions = 0.2 < factor / BILLIONS["million"] < 5
    return factor if is_in_millions and ((ratios / factor - 1).abs() < 0.05).mean() > 0.5 else None
