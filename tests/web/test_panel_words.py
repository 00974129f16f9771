"""What the country panel's page says where a number is assumed or simulated."""

from pages.panel import PAGE
from qvar_core.analyses.panel import ANALYSIS
from qvar_web.ui.view import View


def test_an_assumed_impact_and_the_simulated_timing_read_as_what_they_are():
    small = {"rotations": 1000, "replications": 20, "lags": 1, "start": "2014", "events": "natural"}
    spec = ANALYSIS.spec.parse({**small, "restriction": "impact", "market_lag": 1})
    result = ANALYSIS.run(spec)
    events, iv, regression = PAGE.findings(View(spec, result))
    assert "true impact" not in events
    assert "assumes, and does not estimate" in iv
    assert "band" not in iv
    assert any("the impact on growth is −3.5 points" in text for text in result.warnings)
    assert "the same quarter's uncertainty" in regression
