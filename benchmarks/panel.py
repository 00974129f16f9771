"""The country panel's rotations, GMM and IV regression, against plain ways of doing each."""

import numpy as np
import pandas as pd

from benchmarks.measure import best_time, duration, print_table, threads
from qvar_core.arrays import Floats
from qvar_core.panel import events, iv_var
from qvar_core.panel.countries import GROWTH, INDEXES, INSTRUMENTS, CountryPanel
from qvar_core.panel.growth_regressions import design_of, regression_sample
from qvar_core.panel.simulated import simulate_panel
from qvar_core.parallel import thread_count

ROTATIONS = 1_500_000


def minimise_numerically(fitted: iv_var.IVVAR) -> None:
    """The paper's quasi-Newton search, from its starting values."""
    from scipy.optimize import minimize

    covariance = fitted.var.covariance

    def objective(parameters: Floats) -> float:
        b, d = parameters[:9].reshape(3, 3), np.vstack([np.zeros(4), parameters[9:].reshape(2, 4)])
        second = np.triu(b @ (np.eye(3) + d @ d.T) @ b.T - covariance)
        return float((second**2).sum() + ((b @ d - fitted.covariances) ** 2).sum())

    minimize(objective, 0.25 * np.append(np.eye(3), [-1, -1, -1, -1, 0, 1, 1, 1]), method="BFGS")


def regress_with_dummies(sample: CountryPanel) -> None:
    from linearmodels import IV2SLS

    frame = pd.DataFrame(sample.columns)
    groups = pd.DataFrame({"country": sample.country, "quarter": sample.quarter}).astype(str)
    dummies = pd.get_dummies(groups, drop_first=True, dtype=float).assign(constant=1.0)
    model = IV2SLS(frame[GROWTH], dummies, frame[[*INDEXES]], frame[[*INSTRUMENTS]])
    model.fit(cov_type="clustered", clusters=sample.country)


def main() -> None:
    panel = simulate_panel(0, countries=38, quarters=124)
    event_var, rules = events.fit_event_var(panel, market_lag=0), events.event_restrictions()
    stacked, sample = iv_var.stack_rows(panel, panel.stack(*INSTRUMENTS)), regression_sample(panel)

    def rotate() -> None:
        events.admit(event_var, rules, events.draw_rotations(ROTATIONS, 0))

    def rotate_plainly() -> None:
        normals = np.random.default_rng(0).standard_normal((ROTATIONS, 3, 3))
        events.screen_plainly(event_var, rules, normals)

    cases = [
        (f"{ROTATIONS:,} rotations", rotate, "NumPy's batched QR and inverse", rotate_plainly),
        (
            "IV-VAR by GMM",
            lambda: iv_var.fit_iv_var(stacked),
            "SciPy's BFGS",
            lambda: minimise_numerically(iv_var.fit_iv_var(stacked)),
        ),
        (
            "IV regression",
            lambda: design_of(sample).iv(),
            "linearmodels with dummies",
            lambda: regress_with_dummies(sample),
        ),
    ]
    rows = []
    with threads(1):
        for task, ours, peer, theirs in cases:
            fast, plain = best_time(ours, 3), best_time(theirs, 1)
            rows.append([task, duration(fast), peer, duration(plain), f"{plain / fast:,.1f}×"])
    title = "Country panel: 38 simulated countries of 124 quarters, on one thread"
    print_table(title, ["task", "ours", "peer", "its time", "ratio"], rows)
    with threads(thread_count()):
        row = [f"{ROTATIONS:,} rotations", thread_count(), duration(best_time(rotate, 3))]
    print_table("Country panel on all threads", ["task", "threads", "time"], [row])


if __name__ == "__main__":
    main()
