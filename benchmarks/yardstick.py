"""The speed to beat: the cascade and NEVA grids in batched NumPy, with finished points leaving the batch.

Usage: yardstick.py cascade|neva SYSTEM SCENARIO STEPS
"""

import csv
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
BATCH = 512


@dataclass
class System:
    equity: Array
    book: Array
    loans: Array
    illiquid: Array
    external: Array
    loss: Array
    depth: Array


def load(folder: Path, scenario: str) -> System:
    def rows(name: str) -> list[dict[str, str]]:
        with open(folder / f"{name}.csv", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    banks, assets = rows("banks"), rows("assets")
    bank = {row["bank"]: k for k, row in enumerate(banks)}
    asset = {row["asset"]: k for k, row in enumerate(assets)}
    held, loans, loss = np.zeros((len(bank), len(asset))), np.zeros((len(bank), len(bank))), np.zeros(len(bank))
    for row in rows("holdings"):
        held[bank[row["bank"]], asset[row["asset"]]] += float(row["amount"])
    for row in rows("interbank"):
        loans[bank[row["lender"]], bank[row["borrower"]]] += float(row["amount"])
    market = np.array([row["marketable"] == "true" for row in assets])
    for row in rows("scenarios"):
        if row["scenario"] == scenario:
            if not row["asset"] or (not row["bank"] and market[asset[row["asset"]]]):
                sys.exit("the yardstick takes credit-loss scenarios only")
            who = bank[row["bank"]] if row["bank"] else slice(None)
            loss[who] += float(row["weight"]) * held[who, asset[row["asset"]]]
    depth = [
        0.3 * float(row["adv"]) / float(row["volatility"]) * 20**0.5 for row in assets if row["marketable"] == "true"
    ]
    equity = np.array([float(row["equity"]) for row in banks])
    return System(
        equity,
        np.ascontiguousarray(held[:, market]),
        loans,
        held[:, ~market].sum(1) + loans.sum(1),
        held.sum(1),
        loss,
        np.array(depth),
    )


def cascade(system: System, eri: Array, shock: Array, depth: Array) -> Array:
    book, first = system.book, shock[:, None] * system.loss
    capital, illiquid, delta = system.equity - first, system.illiquid - first, 0.5 * depth[:, None] * system.depth
    kept, price = np.ones_like(capital), np.ones_like(delta)
    worth, total, live = kept * book.sum(1), np.zeros_like(capital), np.arange(len(shock))
    for _ in range(100):
        size = worth + illiquid
        share = np.minimum(1, (size - 31.35 * capital) / np.maximum(worth, 1e-300)) * (
            (size > 33 * capital) & (worth > 0)
        )
        going = share.any(1)
        if not going.all():
            live = live[going]
            share, kept, price, worth, capital, illiquid, delta = (
                v[going] for v in (share, kept, price, worth, capital, illiquid, delta)
            )
        if not len(live):
            break
        fall = (0.5 - price) * np.expm1(-((kept * share) @ book) * price / delta)
        lost = kept * (fall @ book.T)
        total[live] += lost
        capital, price, kept, worth = capital - lost, price - fall, kept * (1 - share), (worth - lost) * (1 - share)
    used = (total > 0) & (eri > 0)
    x, y, n = np.log10(np.maximum(eri, 1e-300)), np.log10(np.where(used, total, 1)), used.sum(1)
    sum_x, sum_y = used @ x, y.sum(1)
    xy, xx, yy = n * (y @ x) - sum_x * sum_y, n * (used @ x**2) - sum_x**2, n * (y * y).sum(1) - sum_y**2
    return np.stack([total.sum(1), xy / xx, xy**2 / (xx * yy)], 1)


def neva(system: System, shock: Array, recovery: Array, volatility: Array) -> Array:
    first, owed = shock[:, None] * system.loss, np.maximum(system.loans.sum(0), 1e-30)
    start = system.equity - first
    span = np.maximum(1e-30, np.minimum(system.external - first, volatility[:, None] * system.equity))
    equity, final, live, rate = start, start.copy(), np.arange(len(shock)), recovery[:, None] / owed
    for _ in range(10000):
        low, high = np.clip(equity, 0, span), np.clip(equity + owed, 0, span)
        value = (low + rate * (high - low) * (equity + owed - 0.5 * (low + high))) / span
        new = start - (1 - value) @ system.loans.T
        going = (np.abs(new - equity) > 1e-10 * system.equity).any(1)
        equity = new
        if not going.all():
            final[live[~going]] = new[~going]
            live = live[going]
            equity, start, span, rate = (v[going] for v in (equity, start, span, rate))
        if not len(live):
            break
    final[live] = equity
    return np.asarray((system.equity - np.maximum(final, 0) + np.maximum(0, -final - owed)).sum(1, keepdims=True))


def grid_of(model: str, steps: int, shuffled: bool = False) -> list[Array]:
    """A column for each axis."""
    unit = np.linspace(0, 1, steps)
    axes = [0.2 * unit, np.geomspace(0.1, 10, steps)] if model == "cascade" else [0.5 * unit, unit, unit]
    order = np.random.default_rng(1).permutation(steps ** len(axes)) if shuffled else slice(None)
    return [axis.ravel()[order] for axis in np.meshgrid(*axes, indexing="ij")]


def eri_of(system: System) -> Array:
    leading = np.linalg.eigh(system.book / system.depth @ system.book.T)[1][:, -1]
    return np.asarray(np.abs(leading) * (system.book.sum(1) > 0))


def main() -> None:
    model, system = sys.argv[1], load(Path(sys.argv[2]), sys.argv[3])
    grid = grid_of(model, int(sys.argv[4]))
    began = time.perf_counter()
    eri = eri_of(system)
    batches = ([axis[k : k + BATCH] for axis in grid] for k in range(0, len(grid[0]), BATCH))
    with np.errstate(all="ignore"):
        out = np.vstack(
            [cascade(system, eri, *batch) if model == "cascade" else neva(system, *batch) for batch in batches]
        )
    print(f"points={len(out)} seconds={time.perf_counter() - began:.4f} checksum={out[:, 0].sum():.10e}")


if __name__ == "__main__":
    main()
