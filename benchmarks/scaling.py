"""Time and memory of `responses` at ten times each size, and with twelve variables."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks._baseline import FRAME, LAGS, VALUES, fit_baseline, from_nothing
from benchmarks.measure import best_time, duration, peak_megabytes, print_table, threads
from qvar_core.analyses._shared.model_keys import ModelSpec
from qvar_core.quantile.resampling import Resampler
from qvar_core.quantile.system import fit_system


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, threads(1):
        long, wide = _simulated_files(Path(folder))
        cases: dict[str, dict[str, object]] = {
            "the defaults": {},
            "10 × observations (simulated)": {"data": long},
            "10 × paths": {"paths": 1_000_000},
            "10 × horizon": {"horizon": 240},
            "12 variables (6 of them noise): 4 × coefficients": {"data": wide},
        }
        measured = np.array([_measure(keys) for keys in cases.values()])
    rows = [
        (
            name,
            f"{duration(fit)} ({a:.1f}×)",
            f"{duration(whole)} ({b:.1f}×)",
            f"{peak:,.0f} MB ({c:.1f}×)",
        )
        for name, (fit, whole, peak), (a, b, c) in zip(
            cases, measured, measured / measured[0], strict=True
        )
    ]
    print_table(
        "`responses` from nothing, one thread",
        ("size", "fit", "whole analysis", "peak memory"),
        rows,
    )


def _measure(keys: dict[str, object]) -> tuple[float, float, float]:
    spec = ModelSpec.parse({"data": keys.get("data", "us")})
    values = spec.sample().frame.to_numpy()
    fit = best_time(lambda: fit_system(values, LAGS, spec.grids(values.shape[1])))
    whole = best_time(from_nothing(**keys), 1 if keys else 3, warm_up=not keys)
    return fit, whole, peak_megabytes(f"from qvar_core import run; run('responses', **{keys!r})")


def _simulated_files(folder: Path) -> tuple[str, str]:
    """Ten bootstrap samples of the baseline in a row, and the real data beside as much noise."""
    resampler, random = Resampler.of(fit_baseline(), VALUES), np.random.default_rng(0)
    samples = [resampler.sample(random, keep_disasters=False) for _ in range(10)]
    noise = random.normal(size=VALUES.shape)
    frames = {
        "long.csv": pd.DataFrame(np.vstack(samples), columns=FRAME.columns),
        "wide.csv": pd.DataFrame(np.hstack([VALUES, noise])).add_prefix("series"),
    }
    for name, frame in frames.items():
        frame.index = pd.period_range("1800-01", periods=len(frame), freq="M", name="month")
        frame.to_csv(folder / name)
    return str(folder / "long.csv"), str(folder / "wide.csv")


if __name__ == "__main__":
    main()
