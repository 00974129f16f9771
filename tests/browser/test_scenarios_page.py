import pytest

from qvar_core import run

SMALL = {"draws": 20, "paths": 50, "horizon": 60}


def test_a_picked_scenario_and_a_typed_path_join_the_charts(tab):
    tab.open("/scenarios?" + "&".join(f"{key}={value}" for key, value in SMALL.items()))
    assert "Under Current Policies" in tab.text()

    tab.pick("scenarios", "Low demand")
    assert "scenarios=current-policies,net-zero-2050,low-demand" in tab.page.url
    tab.type("ppm", "2024:440")
    assert "Under Your own path" in tab.text()

    drawn = {trace["name"]: trace["y"] for trace in tab.traces("The moments of the forecast")}
    assert list(drawn)[2:] == ["Low demand", "Your own path", "History, 2015–2019"]
    densities = run("scenarios", **SMALL, scenarios="custom", ppm="2024:440").tables["densities"]
    own = densities.query("scenario == 'custom' and variable == 'growth' and moment == 'mean'")
    assert drawn["Your own path"] == pytest.approx(list(own["density"]), rel=1e-4, abs=1e-9)
