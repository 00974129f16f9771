import pytest


def test_moving_aid_changes_the_answer_and_an_unsolvable_country_gets_a_message(tab):
    tab.open("/economy?order=1&paths=20")
    assert "16.2% chance each year" in tab.text()
    assert "-0.96" in tab.text("main").replace("−", "-")
    counted, net = tab.traces("What each donor dollar buys")
    assert counted["y"][0].startswith("Grants")
    assert counted["x"][0] < net["x"][0]
    assert counted["x"][1] == pytest.approx(net["x"][1])

    tab.type("resilient_share", "0.35")
    assert "chosen policy, which lowers the welfare loss" in tab.text()
    counted, _ = tab.traces("What each donor dollar buys")
    assert counted["y"][-1].startswith("Chosen")
    assert counted["x"][-1] == pytest.approx(counted["x"][1])

    tab.pick("country", "Grenada", state="refused")
    assert "no usable solution" in tab.text("#message")
