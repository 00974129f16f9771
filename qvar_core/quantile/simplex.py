"""The compiled simplex that walks one regression up its grid of quantiles.

It minimises Σ ρτ(yᵢ − qᵢ·γ) for regressors Q with orthonormal columns. A vertex is a *basis* of
as many rows as there are terms, all fitted exactly. Column j of `inverse`, the inverse of those
rows, is the edge that moves the fit at basic row j alone. With

    pull = τ Σ qᵢ − Σ (qᵢ of the rows under the fit)      and      dual = pull · inverse,

the loss has slope 1 − dualⱼ up that edge and dualⱼ down it, so the vertex is optimal when every
dual lies in [0, 1]. Each pivot takes the steepest edge, whose length costs next to nothing because
Q is orthonormal, and follows it past every row that it crosses until the loss stops falling.
"""

from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Floats, Ints
from qvar_core.quantile.lanes import helper, kernel, load, multiply_add, spread, store, total

LANES = 8
_OPTIMAL = 1e-9
_DRIFT = 1e-10
_FLAT = 1e-11


class Vertex(NamedTuple):
    """The walk's state and scratch space. Every last axis is padded with zeros to whole vectors."""

    inverse: Floats  # (terms, terms)
    basis: Ints  # the row in each slot, or −1 while the slot is empty
    keep: Ints  # per slot: 1 once it holds a wanted row
    lengths: Floats  # per slot: the squared length of its edge
    pull: Floats
    dual: Floats
    weights: Floats  # scratch, per slot
    edge: Floats  # scratch, per term
    side: Floats  # per row: +1 over the fit, −1 under it, 0 in the basis
    distance: Floats  # per row: |residual|
    motion: Floats  # scratch, per row
    urgency: Floats  # scratch, per row
    ranks: Ints  # the bits of `urgency`


@helper
def _combine(matrix: Floats, weights: Floats, out: Floats) -> None:
    """out = weights · matrix, four vectors at a time while they last."""
    height, width = matrix.shape
    wide = width - width % (4 * LANES)
    for column in range(0, wide, 4 * LANES):
        a = b = c = d = spread(out, 0.0)
        for row in range(height):
            weight, at = spread(out, weights[np.uintp(row)]), row * width + column
            a = multiply_add(weight, load(matrix, at), a)
            b = multiply_add(weight, load(matrix, at + LANES), b)
            c = multiply_add(weight, load(matrix, at + 2 * LANES), c)
            d = multiply_add(weight, load(matrix, at + 3 * LANES), d)
        store(out, column, a)
        store(out, column + LANES, b)
        store(out, column + 2 * LANES, c)
        store(out, column + 3 * LANES, d)
    for column in range(wide, width, LANES):
        a = spread(out, 0.0)
        for row in range(height):
            weight = spread(out, weights[np.uintp(row)])
            a = multiply_add(weight, load(matrix, row * width + column), a)
        store(out, column, a)


@helper
def _add_row(rows: Floats, row: int, factor: float, out: Floats) -> None:
    width, weight = rows.shape[1], spread(out, factor)
    for at in range(0, width, LANES):
        store(out, at, multiply_add(weight, load(rows, row * width + at), load(out, at)))


@helper
def _exchange(v: Vertex, slot: int, row: int) -> None:
    """Put `row`, whose qᵢ · inverse is in `weights`, in `slot`. Renews `lengths` and `dual`."""
    inverse, weights, edge, pull = v.inverse, v.weights, v.edge, v.pull
    terms, width = inverse.shape
    scale = -1.0 / weights[slot]
    weights[slot] -= 1.0
    for term in range(terms):
        edge[term] = inverse[term, slot] * scale
    for column in range(0, width, LANES):
        weight = load(weights, column)
        length = dual = spread(edge, 0.0)
        for term in range(terms):
            at = term * width + column
            entry = multiply_add(spread(edge, edge[np.uintp(term)]), weight, load(inverse, at))
            store(inverse, at, entry)
            length = multiply_add(entry, entry, length)
            dual = multiply_add(entry, spread(edge, pull[np.uintp(term)]), dual)
        store(v.lengths, column, length)
        store(v.dual, column, dual)
    v.basis[slot] = row


@helper
def _install(v: Vertex, rows: Floats, wanted: Ints) -> bool:
    """Bring `wanted` rows into the basis, in order, but for any that depend on those before."""
    terms = len(v.inverse)
    for row in range(len(rows)):
        v.ranks[row] = 0
    for row in wanted:
        if row >= 0:
            v.ranks[row] = 1
    kept = 0
    for slot in range(terms):
        v.keep[slot] = v.basis[slot] >= 0 and v.ranks[v.basis[slot]] == 1
        if v.keep[slot]:
            v.ranks[v.basis[slot]] = 0
            kept += 1
    for row in wanted:
        if kept == terms:
            break
        if row < 0 or v.ranks[row] == 0:
            continue
        _combine(v.inverse, rows[row], v.weights)
        # An edge's moves at all rows have a mean square of its length over the number of rows.
        best, largest = -1, 1e-10 / len(rows)
        for slot in range(terms):
            if not v.keep[slot] and v.weights[slot] ** 2 > largest * v.lengths[slot]:
                best, largest = slot, v.weights[slot] ** 2 / v.lengths[slot]
        if best >= 0:
            _exchange(v, best, row)
            v.keep[best] = 1
            kept += 1
    for slot in range(terms):  # noqa: SIM110 (numba has no generator expressions)
        if v.basis[slot] < 0:
            return False
    return True


@helper
def _restart(v: Vertex, rows: Floats, wanted: Ints) -> bool:
    """Build the inverse from nothing, which also clears the rounding errors of past pivots."""
    terms = len(v.inverse)
    for slot in range(terms):
        v.basis[slot], v.lengths[slot] = -1, 1.0
        for term in range(terms):
            v.inverse[term, slot] = term == slot
    return _install(v, rows, wanted)


@helper
def _interpolate(v: Vertex, rows: Floats, outcome: Floats, fit: Floats) -> None:
    """The γ that fits `outcome` exactly at the basic rows, with one round of refinement."""
    terms = len(v.inverse)
    for term in range(len(fit)):
        fit[term] = 0.0
    for _ in range(2):
        for slot in range(terms):
            v.weights[slot] = outcome[v.basis[slot]] - _dot(rows, v.basis[slot], fit)
        for term in range(terms):
            fit[term] += _dot(v.inverse, term, v.weights)


@helper
def _dot(matrix: Floats, row: int, vector: Floats) -> float:
    width, partial = matrix.shape[1], spread(vector, 0.0)
    for at in range(0, width, LANES):
        partial = multiply_add(load(matrix, row * width + at), load(vector, at), partial)
    return total(partial)


@helper
def _survey(v: Vertex, rows: Floats, columns: Floats, outcome: Floats) -> None:
    """Work out every row's side and distance afresh, after the basis has jumped."""
    _interpolate(v, rows, outcome, v.edge)
    _combine(columns, v.edge, v.motion)
    for slot in range(len(v.inverse)):
        v.motion[v.basis[slot]] = outcome[v.basis[slot]]
    for row in range(len(rows)):
        residual = outcome[row] - v.motion[row]
        if (residual < 0) != (v.side[row] < 0):
            _add_row(rows, row, -1.0 if residual < 0 else 1.0, v.pull)
        v.side[row], v.distance[row] = -1.0 if residual < 0 else 1.0, abs(residual)
    for slot in range(len(v.inverse)):
        v.side[v.basis[slot]] = 0.0


@helper
def _steepest(v: Vertex) -> int:
    """The slot whose edge lowers the loss fastest, or −1 at the optimum."""
    best, steepest = -1, 0.0
    for slot in range(len(v.inverse)):
        excess = max(abs(v.dual[slot] - 0.5) - (0.5 + _OPTIMAL), 0.0)
        steepness = excess * excess / v.lengths[slot]
        if steepness > steepest:
            best, steepest = slot, steepness
    return best


@helper
def _pivot(v: Vertex, rows: Floats, columns: Floats, slot: int) -> bool:
    """Follow the edge of `slot` to its lowest loss. False if rounding has made it endless."""
    side, distance, motion, urgency, ranks = v.side, v.distance, v.motion, v.urgency, v.ranks
    sign = 1.0 if v.dual[slot] > 0.5 else -1.0
    slope = 0.5 - abs(v.dual[slot] - 0.5)
    for term in range(len(v.inverse)):
        v.edge[term] = sign * v.inverse[term, slot]
    _combine(columns, v.edge, motion)
    still = _FLAT * np.sqrt(v.lengths[slot])
    for row in range(len(side)):
        closing = motion[row] * side[row]
        urgency[row] = closing / max(distance[row], 1e-200) if closing > still else 0.0
    # Positive floats order as their bits do. With the row's number in the lowest bits, a
    # vectorised integer maximum finds the next row that the fit meets.
    mask = 1
    while mask < len(side):
        mask = 2 * mask + 1
    while True:
        first = 0
        for row in range(len(side)):
            first = max(first, (ranks[row] & ~mask) | row)
        if first <= mask:
            return False
        met = first & mask
        slope += abs(motion[met])
        if slope >= -_FLAT:
            break
        _add_row(rows, met, -side[met], v.pull)
        side[met], distance[met], ranks[met] = -side[met], -distance[met], 0
    step = max(distance[met], 0.0) / abs(motion[met])
    for row in range(len(side)):
        distance[row] -= step * motion[row] * side[row]
    left = v.basis[slot]
    if side[met] < 0:
        _add_row(rows, met, 1.0, v.pull)
    if sign > 0:
        _add_row(rows, left, -1.0, v.pull)
    side[left], distance[left], side[met] = -sign, step, 0.0
    _combine(v.inverse, rows[met], v.weights)
    _exchange(v, slot, met)
    return True


@helper
def _has_drifted(v: Vertex, rows: Floats) -> bool:
    """Whether the duals, which prove the optimum, fail their own equations."""
    for term in range(len(v.edge)):
        v.edge[term] = v.pull[term]
    for slot in range(len(v.inverse)):
        _add_row(rows, v.basis[slot], -v.dual[slot], v.edge)
    error = 0.0
    for term in range(len(v.inverse)):
        error += abs(v.edge[term])
    return not error < _DRIFT * np.sqrt(len(rows))


@kernel
def walk(
    v: Vertex,
    rows: Floats,
    columns: Floats,
    sums: Floats,
    jittered: Floats,
    outcome: Floats,
    quantiles: Floats,
    nearest: Ints,
    bases: Ints,
    fits: Floats,
    pivots: Ints,
) -> None:
    """Fill `bases`, `fits` and `pivots` for each quantile; a count of −1 marks a failure.

    `rows` is Q, `columns` its transpose and `sums` its column sums, as a matrix of one row.
    The walk runs on `jittered`, an outcome without ties, so that it cannot cycle; the fits
    pass through `outcome` itself. It starts from the first rows of `nearest`, and at each
    quantile from whatever rows `bases` already names.
    """
    limit = 50 * (len(v.inverse) + 20) + len(rows)
    sound, reached = False, 0.0
    for index in range(len(quantiles)):
        _add_row(sums, 0, quantiles[index] - reached, v.pull)
        reached, basis, count = quantiles[index], bases[index], 0
        jumped = not sound
        if not sound:
            sound = _restart(v, rows, nearest)
        highest = -1
        for row in basis:
            highest = max(highest, row)
        if sound and highest >= 0:
            sound = jumped = _install(v, rows, basis)
        for _ in range(3):
            if not sound:
                break
            if jumped:
                _survey(v, rows, columns, jittered)
            _combine(v.inverse, v.pull, v.dual)
            steepest = _steepest(v)
            while sound and steepest >= 0:
                sound = count < limit and _pivot(v, rows, columns, steepest)
                count, steepest = count + 1, _steepest(v)
            for slot in range(len(basis)):
                basis[slot] = v.basis[slot]
            jumped = not sound or _has_drifted(v, rows)
            if not jumped:
                break
            sound = _restart(v, rows, basis)
        sound = sound and not jumped
        pivots[index] = count if sound else -1
        if sound:
            _interpolate(v, rows, outcome, fits[index])
