import pytest

from qvar_core import run
from qvar_core.data.sources import open_data, open_pathways
from qvar_core.errors import InputError

HEADER = "Model,Scenario,Region,Variable,Unit"
WIDE = f"""{HEADER},2020,2025,2030
M,Calm,World,Primary Energy|Coal,EJ/yr,150,140,130
M,Calm,Europe,Emissions|CO2,Mt CO2/yr,4000,3000,2000
M,Calm,World,Emissions|CO2|Energy,Mt CO2/yr,1,2,3
M,Calm,World,Emissions|CO2,Mt CO2/yr,40000,,-500
© An explorer"""
LONG = f"""{HEADER.upper()},YEAR,VALUE
M,Calm,WORLD,emissions|co2,Gt CO2/yr,2030,-0.5
M,Calm,WORLD,emissions|co2,Gt CO2/yr,2020,40"""


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        LONG,
        WIDE.replace("2020,2025,2030", "X2020,X2025,X2030"),
        WIDE.replace("2020,2025,2030", '2.02E+03,"2,025",2030.0'),
    ],
)
def test_world_totals_wide_or_long(saved, text):
    assert open_pathways(saved(text)).to_dict("list") == {
        "model": ["M", "M"],
        "scenario": ["Calm", "Calm"],
        "kind": ["emissions", "emissions"],
        "year": [2020, 2030],
        "value": [40000, -500],
    }


def test_carbon_is_converted_to_carbon_dioxide(saved):
    text = f"{HEADER},2020,2030\nM,S,World,Emissions|CO2,Gt C/yr,10,5"
    assert open_pathways(saved(text))["value"][0] == pytest.approx(36640, rel=1e-3)


def test_official_concentrations_are_the_median(saved):
    name = "AR6 climate diagnostics|Atmospheric Concentrations|CO2|MAGICCv7.5.3|{}th Percentile"
    rows = [f"M,S,World,{name.format(p)},ppm,410,{400 + p}" for p in (5.0, 50.0, 95.0)]
    paths = open_pathways(saved("\n".join([f"{HEADER},2020,2030", *rows])))
    assert paths[["kind", "value"]].to_numpy().tolist() == [
        ["concentration", 410],
        ["concentration", 450],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace("World", "Asia"), "region World"),
        (WIDE.replace("Emissions", "Price"), "No row holds Emissions"),
        (WIDE.replace("Mt CO2/yr,40000", "tons,40000"), "Row 5, column “Unit”"),
        (WIDE.replace("Europe", "World"), "Rows 3 and 5 give different values"),
        (WIDE.replace("2025", "mid"), "“mid” holds numbers, but is not headed by a year"),
        ("year,x\n1990,1\n1991,2", "not an IAMC export"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=message) as raised:
        open_pathways(saved(text))
    assert raised.value.key == "scenario_data"


def test_scenarios_are_not_time_series(saved):
    with pytest.raises(InputError, match="climate scenarios"):
        open_data(saved(WIDE))


def test_doubts_about_a_scenario_file_reach_the_result(saved):
    path = saved(f"{HEADER},2020,2030,2040\nM,Calm,World,Emissions|CO2,Mt CO2/yr,40000,30000")
    result = run("scenarios", scenario_data=path, draws=2, paths=10, horizon=12, lags=1)
    assert any("fewer cells than the header" in warning for warning in result.warnings)
