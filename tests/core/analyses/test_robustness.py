import numpy as np
import pandas as pd
import pytest

from qvar_core import InputError, run
from qvar_core.data.builtin import us_data

SMALL = {
    "paths": 2000,
    "horizon": 3,
    "subsamples": 2000,
    "grid": "0.05:0.95:19",
    "disaster_grid": "0.25:0.95:19",
}
FRAME = us_data().frame.iloc[:480, :6]
EVENTS = us_data().events


@pytest.fixture(scope="module")
def result():
    return run("robustness", **SMALL)


def moments(result, alternative):
    rows = result.tables["responses"].query("alternative == @alternative")
    return rows[rows["statistic"].isin(["mean", "sd", "skewness", "kurtosis"])]


def assert_same_as_responses(rows, **keys):
    expected = run("responses", **SMALL, linear_replications=2, **keys).tables["moments"]
    columns = ["estimate", "low", "high"]
    np.testing.assert_allclose(rows[columns], expected[columns], atol=1e-4, rtol=1e-4)


def saved(frame, tmp_path):
    frame.rename_axis("date").to_csv(tmp_path / "own.csv")
    return tmp_path / "own.csv"


def monthly(events, column):
    return events.groupby("month")[column].sum().reindex(FRAME.index, fill_value=0)


def test_runs_each_of_the_papers_alternatives(result):
    assert list(result.tables["alternatives"]["alternative"]) == [
        *("baseline", "lags-3", "lags-9", "lags-12", "cfnai", "core-inflation", "no-katrina"),
        *("subsample-4", "subsample-6", "deaths", "hurricanes"),
    ]
    swapped = result.tables["responses"].query("variable != stands_for")
    assert dict(zip(swapped["variable"], swapped["stands_for"], strict=True)) == {
        "cfnai": "growth",
        "core_inflation": "inflation",
        "disaster_deaths": "disaster_cost",
        "hurricane_cost": "disaster_cost",
    }


@pytest.mark.parametrize(
    ("alternative", "keys"),
    [
        ("baseline", {}),
        ("lags-9", {"lags": 9}),
        ("subsample-4", {"subsample_constant": 4}),
        ("cfnai", {"variables": "disaster_cost,claims,inflation,cfnai,fed_funds,uncertainty"}),
    ],
)
def test_an_alternative_equals_responses_with_that_one_change(result, alternative, keys):
    assert_same_as_responses(moments(result, alternative), **keys)


@pytest.mark.parametrize(
    ("alternative", "measure", "same_dollars"),
    [
        ("no-katrina", monthly(EVENTS[EVENTS["name"] != "Hurricane Katrina"], "cost"), True),
        ("hurricanes", monthly(EVENTS[EVENTS["kind"] == "tropical cyclone"], "cost"), True),
        ("deaths", monthly(EVENTS, "deaths"), False),
    ],
)
def test_another_measure_equals_responses_on_data_that_hold_it(
    result, tmp_path, alternative, measure, same_dollars
):
    shock = 9 * FRAME["disaster_cost"].std() / measure.std() if same_dollars else 9
    file = saved(FRAME.assign(disaster_cost=measure), tmp_path)
    assert_same_as_responses(moments(result, alternative), data=file, shock=shock)


def test_subsample_constants_change_only_the_width_of_the_bands(result):
    four, six = (moments(result, f"subsample-{n}").query("statistic == 'mean'") for n in (4, 6))
    assert list(four["estimate"]) == list(six["estimate"])
    ratios = (four["high"] - four["low"]).to_numpy() / (six["high"] - six["low"]).to_numpy()
    assert ratios.mean() == pytest.approx(np.sqrt(6 / 4), rel=0.05)


def test_own_measures_come_from_a_file_and_say_when_they_are_shorter(result, tmp_path):
    cost = FRAME["disaster_cost"]
    file = saved(pd.DataFrame({"wind": 3 * cost, "late": cost["1990-01":]}), tmp_path)
    own = run("robustness", **SMALL, measure_data=file, alternatives="measure:wind,measure:late")
    economy = "stands_for != 'disaster_cost'"
    wind, baseline = (moments(own, name).query(economy) for name in ("measure:wind", "baseline"))
    np.testing.assert_allclose(wind["estimate"], baseline["estimate"], atol=1e-3)
    assert "only from 1990-01 to 2019-12" in own.warnings[-1]


def test_quarterly_data_get_the_alternatives_that_they_allow(tmp_path):
    quarters = FRAME[["disaster_cost", "growth"]].groupby(FRAME.index.asfreq("Q")).sum()
    found = run("robustness", **SMALL, data=saved(quarters, tmp_path), lags=2)
    names = "baseline lags-1 lags-3 lags-4 no-largest subsample-4 subsample-6"
    assert " ".join(found.tables["alternatives"]["alternative"]) == names


def test_an_alternative_that_cannot_be_fitted_is_named_and_the_rest_stand():
    found = run("robustness", **SMALL, start="2013-01", lags=1, alternatives="lags-12,deaths")
    assert list(found.tables["alternatives"]["alternative"]) == ["baseline", "deaths"]
    assert "“12 lags” could not be run. 12 lags leave 72 observations" in found.warnings[-1]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"alternatives": "wind"}, "is not an alternative. Choose from baseline, lags-3"),
        ({"alternatives": "no-katrina", "end": "2004-12"}, "Katrina in the sample"),
        ({"alternatives": "cfnai", "variables": "disaster_cost,inflation"}, "needs growth"),
    ],
)
def test_an_alternative_that_does_not_apply_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        run("robustness", **SMALL, **keys)
    assert refusal.value.key == "alternatives"
