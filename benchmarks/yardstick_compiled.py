"""The grids of yardstick.py in Numba and in JAX, which takes a GPU where it finds one. Compiling is not timed.

Usage: yardstick_compiled.py numba|jax cascade|neva SYSTEM SCENARIO STEPS [shuffled]
"""

import math
import sys
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numba
import numpy as np
from yardstick import Array, System, eri_of, grid_of, load

LIMIT, TARGET, FLOOR, TOLERANCE = 33.0, 31.35, 0.5, 1e-10
compiled = partial(numba.njit, fastmath=True, error_model="numpy")


class Rows(NamedTuple):
    """A matrix's non-zeros, row by row."""

    starts: Any
    columns: Any
    amounts: Array


def rows_of(matrix: Array) -> Rows:
    starts = np.concatenate([[0], np.count_nonzero(matrix, axis=1).cumsum()])
    return Rows(starts.astype(np.uint32), matrix.nonzero()[1].astype(np.uint32), matrix[matrix != 0])


def fire_sales(book: Rows, worth: Array, capital: Array, others: Array, depth: Array, lost: Array) -> None:
    """One point. Leaves each bank's loss in `lost`, and overwrites `worth`."""
    kept, sale, price, sold = np.ones(len(lost)), np.zeros(len(lost)), np.ones(len(depth)), np.zeros(len(depth))
    for _ in range(100):
        sold[:] = 0
        for bank in range(len(lost)):
            assets, equity = worth[bank] + others[bank], capital[bank] - lost[bank]
            sale[bank] = 0
            if worth[bank] > 0 and assets > LIMIT * equity:
                sale[bank] = min((assets - TARGET * equity) / worth[bank], 1)
                for cell in range(book.starts[bank], book.starts[bank + 1]):
                    sold[book.columns[cell]] += sale[bank] * kept[bank] * book.amounts[cell]
        if not sale.any():
            return
        for market in range(len(depth)):
            if sold[market] > 0:
                sold[market] = (FLOOR - price[market]) * math.expm1(-sold[market] * price[market] / depth[market])
                price[market] -= sold[market]
        for bank in range(len(lost)):
            fall = 0.0
            for cell in range(book.starts[bank], book.starts[bank + 1] if kept[bank] else 0):
                fall += book.amounts[cell] * sold[book.columns[cell]]
            lost[bank] += kept[bank] * fall
            worth[bank] = (worth[bank] - kept[bank] * fall) * (1 - sale[bank])
            kept[bank] *= 1 - sale[bank]


def fit(xp: Any, index: Any, lost: Any) -> Any:
    """The total loss, and the slope and R² of its logarithm on `index`. `xp` is NumPy, or JAX's likeness of it."""
    used = lost > 0
    x, y, n = index * used, xp.log10(xp.where(used, lost, 1)), used.sum()
    xy, xx, yy = (
        n * (x * y).sum() - x.sum() * y.sum(),
        n * (x * x).sum() - x.sum() ** 2,
        n * (y * y).sum() - y.sum() ** 2,
    )
    return lost.sum(), xy / xx, xy * xy / (xx * yy)


def claim_value(xp: Any, equity: Any, owed: Any, span: Any, recovery: Any) -> Any:
    low, high = xp.minimum(xp.maximum(equity, 0), span), xp.minimum(xp.maximum(equity + owed, 0), span)
    return (low + recovery / owed * (high - low) * (equity + owed - (low + high) / 2)) / span


def numba_cascade(system: System) -> Callable[..., Array]:
    sell, regress = compiled(fire_sales), compiled(fit)
    book, worth, index = rows_of(system.book), system.book.sum(1), np.log10(np.maximum(eri_of(system), 1e-300))
    equity, others, loss, depths = system.equity, system.illiquid, system.loss, (1 - FLOOR) * system.depth

    def grid(book: Rows, shock: Array, depth: Array) -> Array:
        out = np.empty((len(shock), 3))
        for point in numba.prange(len(shock)):
            lost, first = np.zeros(len(equity)), shock[point] * loss
            sell(book, worth.copy(), equity - first, others - first, depth[point] * depths, lost)
            out[point, 0], out[point, 1], out[point, 2] = regress(np, index, lost)
        return out

    return partial(compiled(grid, parallel={"prange": True}), book)


def numba_neva(system: System) -> Callable[..., Array]:
    value_of, owed = compiled(claim_value), np.maximum(system.loans.sum(0), 1e-30)
    equity, external, loss = system.equity, system.external, system.loss

    def grid(debts: Rows, shock: Array, recovery: Array, volatility: Array) -> Array:
        out = np.empty((len(shock), 1))
        for point in numba.prange(len(shock)):
            left, value, last = equity - shock[point] * loss, np.ones(len(equity)), np.full(len(equity), 1e300)
            span = np.maximum(np.minimum(external - shock[point] * loss, volatility[point] * equity), 1e-30)
            moving = True
            while moving:
                moving = False
                for bank in range(len(equity)):
                    if left[bank] < span[bank] and left[bank] < last[bank] - TOLERANCE * equity[bank]:
                        fall = value[bank] - value_of(np, left[bank], owed[bank], span[bank], recovery[point])
                        value[bank], last[bank], moving = value[bank] - fall, left[bank], True
                        for cell in range(debts.starts[bank], debts.starts[bank + 1]):
                            left[debts.columns[cell]] -= fall * debts.amounts[cell]
            out[point, 0] = (equity - np.maximum(left, 0) + np.maximum(-left - owed, 0)).sum()
        return out

    return partial(compiled(grid, parallel={"prange": True}), rows_of(system.loans.T))


def jax_cascade(system: System, index: Array, shock: Any, depth: Any) -> Any:
    def sales(worth: Any, lost: Any) -> Any:
        assets, equity = worth + system.illiquid - shock * system.loss, system.equity - shock * system.loss - lost
        return jnp.where((worth > 0) & (assets > LIMIT * equity), jnp.minimum((assets - TARGET * equity) / worth, 1), 0)

    def one_round(state: tuple[Any, ...]) -> tuple[Any, ...]:
        sale, kept, worth, lost, price, rounds = state
        fall = (FLOOR - price) * jnp.expm1(-price * (sale * kept @ system.book) / ((1 - FLOOR) * depth * system.depth))
        markdown = kept * (system.book @ fall)
        worth, lost = (worth - markdown) * (1 - sale), lost + markdown
        return sales(worth, lost), kept * (1 - sale), worth, lost, price - fall, rounds + 1

    worth, lost = jnp.array(system.book.sum(1)), jnp.zeros_like(system.equity)
    first = (sales(worth, lost), lost + 1, worth, lost, jnp.ones_like(system.depth), 0)
    return jnp.stack(fit(jnp, index, jax.lax.while_loop(lambda s: s[0].any() & (s[5] < 100), one_round, first)[3]))


def jax_neva(system: System, shock: Any, recovery: Any, volatility: Any) -> Any:
    owed, shocked = np.maximum(system.loans.sum(0), 1e-30), system.equity - shock * system.loss
    span = jnp.maximum(jnp.minimum(system.external - shock * system.loss, volatility * system.equity), 1e-30)
    left, _ = jax.lax.while_loop(
        lambda pair: (abs(pair[0] - pair[1]) > TOLERANCE * system.equity).any(),
        lambda pair: (shocked - system.loans @ (1 - claim_value(jnp, pair[0], owed, span, recovery)), pair[0]),
        (shocked, shocked + system.equity),
    )
    return (system.equity - jnp.maximum(left, 0) + jnp.maximum(-left - owed, 0)).sum(keepdims=True)


def in_jax(model: str, system: System) -> Callable[..., Array]:
    jax.config.update("jax_enable_x64", True)
    index = np.log10(np.maximum(eri_of(system), 1e-300))
    point = partial(jax_cascade, system, index) if model == "cascade" else partial(jax_neva, system)
    batch = 256 if jax.default_backend() == "cpu" else 1 << 16
    mapped = jax.jit(lambda *axes: jax.lax.map(lambda values: point(*values), axes, batch_size=batch))
    return lambda *axes: np.asarray(mapped(*axes))


def main() -> None:
    peer, model, folder, scenario, steps, *shuffled = sys.argv[1:]
    system, axes = load(Path(folder), scenario), grid_of(model, int(steps), bool(shuffled))
    numbas = {"cascade": numba_cascade, "neva": numba_neva}
    run = in_jax(model, system) if peer == "jax" else numbas[model](system)
    checksum = run(*axes)[:, 0].sum()
    seconds = min(timeit.repeat(lambda: run(*axes), number=1, repeat=3))
    print(f"points={len(axes[0])} seconds={seconds:.4f} checksum={checksum:.10e}")


if __name__ == "__main__":
    main()
