TITLE = "The baseline against each alternative"


def test_alternatives_can_be_added_and_singled_out(tab):
    tab.open("/robustness?alternatives=lags-3,subsample-4&paths=2000&horizon=4&subsamples=50")
    assert "1 of 1 agree that output growth first falls" in tab.text()

    tab.pick("alternatives", "Without Katrina")
    assert "reverses under “Without Katrina”" in tab.text()
    assert [line["name"] for line in tab.traces(TITLE)] == ["3 lags", "Without Katrina", "Baseline"]

    tab.page.keyboard.press("Escape")
    tab.show("alternative", "3 lags")
    assert [line["name"] for line in tab.traces(TITLE)] == ["3 lags", "Baseline"]
