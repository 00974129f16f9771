import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qvar_core.errors import InputError
from qvar_core.panel.countries import quarter_name, read_panel
from qvar_core.panel.effects import demean_in_turn, remove_effects, without_singletons

TABLE = pd.DataFrame(
    {
        "Country": ["B", "A", "A", "A", "B"],
        "year": [2000, 2000, 1999, 2000, 2000],
        "quarter": [4, 1, 4, 3, 3],
        "ydgdp": [5.0, 2.0, 1.0, 3.0, 4.0],
    }
)


def test_a_lag_crosses_neither_a_gap_nor_a_border():
    panel = read_panel(TABLE)
    assert panel.columns["ydgdp"].tolist() == [1, 2, 3, 4, 5]
    lagged = panel.lag(panel.columns["ydgdp"], 1)
    np.testing.assert_array_equal(lagged, [np.nan, 1, np.nan, np.nan, 4])


@pytest.mark.parametrize(
    "dates",
    [
        {"timecode": [124, 121, 120, 123, 123]},
        {"quarter": ["2000Q4", "2000q1", "1999-Q4", "2000Q3", "2000 Q3"]},
    ],
)
def test_every_spelling_of_dates_gives_the_same_quarters(dates):
    panel = read_panel(TABLE.drop(columns=["year", "quarter"]).assign(**dates))
    assert list(map(quarter_name, panel.quarter)) == [
        "1999Q4",
        "2000Q1",
        "2000Q3",
        "2000Q3",
        "2000Q4",
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ydgdp": [1, 2, "high", 4, 5]}, "ydgdp holds “high” in row 3"),
        ({"ydgdp": [1, np.inf, 3, 4, 5]}, "ydgdp holds “inf” in row 2"),
        ({"vol": [1, 1, 1, -4.2, 1]}, "row 4 .* above zero"),
        ({"natshock": [0, 2, 0, 0, 0]}, "natshock .* 1 in a quarter"),
        ({"quarter": [4, 1, 5, 3, 3]}, "from 1 to 4"),
        ({"quarter": [3, 1, 4, 3, 3]}, "B has 2000Q3 again in row 5"),
        ({"Country": ["B", None, "A", "A", "B"]}, "nothing in row 2"),
        ({"Country": "A"}, "from 2 to"),
        ({"YDGDP": 1.0}, "Two columns"),
    ],
)
def test_a_bad_cell_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        read_panel(TABLE.assign(**changes))


@given(st.integers(0, 999), st.floats(0.15, 1))
def test_removing_effects_equals_regressing_on_dummies(seed, density):
    """Sparse panels fall apart into unconnected groups, which must not matter."""
    random = np.random.default_rng(seed)
    country, quarter = np.nonzero(random.random((9, 12)) < density)
    values = random.normal(size=(len(country), 2))
    dummies = np.hstack([np.eye(9)[country], np.eye(12)[quarter]])
    expected = values - dummies @ np.linalg.lstsq(dummies, values)[0]
    np.testing.assert_allclose(remove_effects(values, country, quarter), expected, atol=1e-9)
    if density == 1:
        np.testing.assert_allclose(demean_in_turn(values, country, quarter, "both"), expected)


def test_dropping_one_singleton_can_make_another():
    country, quarter = np.array([0, 0, 1, 1, 2, 2]), np.array([0, 1, 0, 1, 1, 2])
    kept = without_singletons(np.ones(6, dtype=bool), country, quarter, "both")
    assert kept.tolist() == [True] * 4 + [False] * 2
