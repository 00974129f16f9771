"""Table D2 and Figure D1: the firm model at the authors' estimates, and our own estimates."""

from pathlib import Path

from qvar_core import run
from replication.row import Row

PAPER = (
    "Baker, Bloom and Terry, “Using Disasters to Estimate the Impact of Uncertainty”, Appendix D"
)

_OTHER_DRAWS = "Other random draws; our simulation's standard error is in brackets."
_OTHER_MINIMUM = (
    "Our search reaches a lower objective, at limits of the authors' range. Our errors take the "
    "targets as uncorrelated and differentiate over wide steps."
)


def rows(publishers: Path | None) -> list[Row]:
    published, estimated = (
        run("firms", grid="full").tables,
        run("firms", estimate="published").tables,
    )
    objectives = [
        tables["statistics"].set_index("statistic")["value"]["objective"]
        for tables in (published, estimated)
    ]
    coefficients = [
        Row(
            f"Model's {moment.measure} coefficient: {moment.outcome} on {moment.term}",
            f"{moment.model:.3f} ({moment.std_error:.3f})",
            f"{moment.published_model:.3f}",
            _OTHER_DRAWS,
        )
        for moment in published["moments"].query("targeted").itertuples()
    ]
    impacts = [
        Row(
            f"Figure D1: IV-VAR impact if {row.label.lower()}",
            f"{row.estimate:.2f}",
            "close to the data's -3.5",
            "The IV-VAR is only set-identified, on simulated data too.",
        )
        for row in published["iv_responses"].query("horizon == 1").itertuples()
        if row.restriction != "impact"
    ]
    pairs = zip(
        estimated["estimates"].itertuples(), estimated["parameters"].itertuples(), strict=True
    )
    parameters = [
        Row(
            f"Estimate: {ours.disaster}, {ours.parameter}",
            f"{ours.estimate:.4f} ({ours.std_error:.4f})",
            f"{theirs.published:.4f} ({theirs.published_error:.4f})",
            _OTHER_MINIMUM,
        )
        for ours, theirs in pairs
    ]
    return [
        *coefficients,
        Row("Objective at their estimates", f"{objectives[0]:.1f}", "95.8", "Other random draws."),
        *impacts,
        Row("Objective at each one's estimates", f"{objectives[1]:.1f}", "95.8", _OTHER_MINIMUM),
        *parameters,
    ]
