"""The compiled loop of Algorithm 1 (Chavleishvili and Moench), and its plain twin.

A path keeps its values in one run, oldest first, so that all the terms of an equation (the lags,
then this period's earlier variables) are one window of that run. A step of an equation is then a
single dot product of the window with a randomly drawn row of the equation's table.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import DTypeLike

from qvar_core.arrays import Floats, Ints
from qvar_core.quantile.lanes import (
    VECTOR_BYTES,
    aligned_zeros,
    load,
    multiply,
    multiply_add,
    round_up,
    total,
)
from qvar_core.quantile.system import System

# Paths that advance together: their windows and one equation's table fit in the first cache.
_TOGETHER = 64
# Periods that a path's run holds beyond its lags, before it is moved back to its start.
_ROOM = 32
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Packed(NamedTuple):
    """All tables, one under another, in the order of a path's window and padded with zeros."""

    slopes: Floats
    constants: Floats
    first_rows: Ints  # where each equation's table starts, and where the last one ends


def pack(system: System, dtype: DTypeLike) -> Packed:
    lags, size = system.lags, system.size
    first_rows = np.cumsum([0, *map(len, system.tables)])
    width = round_up((lags + 1) * size - 1, VECTOR_BYTES // np.dtype(dtype).itemsize)
    slopes = aligned_zeros((first_rows[-1], width), dtype)
    oldest_first = 1 + np.arange(lags * size).reshape(lags, size)[::-1].ravel()
    for equation, table in enumerate(system.tables):
        own = slopes[first_rows[equation] : first_rows[equation + 1]]
        own[:, : lags * size] = table[:, oldest_first]
        own[:, lags * size : lags * size + equation] = table[:, 1 + lags * size :]
    constants = np.concatenate([table[:, 0] for table in system.tables]).astype(dtype)
    return Packed(slopes, constants, first_rows)


def _hash(key: Any, counter: Any) -> Any:
    """Output number `counter` of the SplitMix64 generator seeded with `key`."""
    bits = key + (counter + np.uint64(1)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


_compiled_hash = njit(inline="always")(_hash)


@njit(nogil=True, cache=True, error_model="numpy")
def advance(
    packed: Packed,
    start: Floats,
    given: Floats,
    added: Floats,
    chosen: Ints,
    key: np.uint64,
    elapsed: int,
    first: int,
    last: int,
    out: Floats,
) -> None:
    """Fill paths `first` to `last` of `out` (periods, K, paths).

    `start` is (lags × K, paths). The first variable is `given` (periods, paths) wherever that is
    not NaN, and `added` (periods, K) goes on top of each draw. `start` and `given` may have one
    column for all paths. Rows are `chosen` (periods, K, paths) or, if that is empty, a hash of
    the key, the path and the period, of which `elapsed` have gone before.
    """
    slopes, constants, first_rows = packed
    periods, size, _ = out.shape
    memory, width, lanes = len(start), slopes.shape[1], VECTOR_BYTES // out.itemsize
    length = memory + _ROOM * size + width
    runs = np.empty(_TOGETHER * length, out.dtype)
    keys, picks = np.empty(_TOGETHER, np.uint64), np.empty(_TOGETHER, np.uint64)
    for low in range(first, last, _TOGETHER):
        count = min(_TOGETHER, last - low)
        # A window's padding reads values yet to come; zero times a stale infinity is not zero.
        runs[:] = 0
        for path in range(count):
            keys[path] = _compiled_hash(key, np.uint64(low + path))
            column = min(low + path, start.shape[1] - 1)
            for at in range(memory):
                runs[path * length + at] = start[at, column]
        for period in range(periods):
            window = period % _ROOM * size
            if period and not window:
                for run in range(0, count * length, length):
                    for at in range(run, run + memory):
                        runs[at] = runs[at + _ROOM * size]
            for equation in range(size):
                offset = np.uint64(first_rows[equation])
                choices = np.uint64(first_rows[equation + 1]) - offset
                counter = np.uint64((elapsed + period) * size + equation)
                if len(chosen):
                    for path in range(count):
                        picks[path] = offset + np.uint64(chosen[period, equation, low + path])
                else:
                    for path in range(count):
                        bits = _compiled_hash(keys[path], counter) >> np.uint64(32)
                        picks[path] = offset + (bits * choices >> np.uint64(32))
                values, extra = out[period, equation, low : low + count], added[period, equation]
                newest = window + memory + equation
                for path in range(count):
                    row, run = np.intp(picks[path]) * width, path * length + window
                    partial = multiply(load(slopes, row), load(runs, run))
                    for at in range(lanes, memory + equation, lanes):
                        partial = multiply_add(
                            load(slopes, row + at), load(runs, run + at), partial
                        )
                    value = total(partial) + (constants[picks[path]] + extra)
                    values[path] = runs[np.uintp(path * length + newest)] = value
                if equation == 0 and (given.shape[1] > 1 or not np.isnan(given[period, 0])):
                    for path in range(count):
                        value = given[period, min(low + path, given.shape[1] - 1)]
                        if not np.isnan(value):
                            values[path] = runs[path * length + newest] = value


def drawn_rows(system: System, key: np.uint64, paths: int, horizon: int) -> Ints:
    """The rows (horizon, K, paths) that `advance` draws for `key`."""
    keys = _hash(key, np.arange(paths, dtype=np.uint64))
    counters = np.arange(horizon * system.size, dtype=np.uint64).reshape(horizon, system.size, 1)
    choices = np.array([[len(table)] for table in system.tables], dtype=np.uint64)
    return ((_hash(keys, counters) >> np.uint64(32)) * choices >> np.uint64(32)).astype(np.int64)


def simulate_plainly(
    system: System,
    history: Floats,
    rows: Ints,
    given: Floats | None = None,
    added: Floats | None = None,
) -> Floats:
    """Algorithm 1 in vectorised NumPy on `rows` (horizon, K, paths): (paths, horizon, K)."""
    horizon, size, paths = rows.shape
    memory = system.lags * size
    terms = np.ones((paths, 1 + memory + size))
    terms[:, 1 : 1 + memory] = history[: -system.lags - 1 : -1].ravel()
    out = np.empty((paths, horizon, size))
    for period in range(horizon):
        for equation, table in enumerate(system.tables):
            drawn = table.take(rows[period, equation], axis=0)
            value = np.einsum("ij,ij->i", drawn, terms[:, : table.shape[1]])
            if added is not None:
                value += added[period, equation]
            if equation == 0 and given is not None and period < given.shape[-1]:
                value = np.where(np.isnan(given[..., period]), value, given[..., period])
            terms[:, 1 + memory + equation] = value
        out[:, period] = terms[:, 1 + memory :]
        terms[:, 1 + size : 1 + memory] = terms[:, 1 : 1 + memory - size]
        terms[:, 1 : 1 + size] = out[:, period]
    return out
