"""The liquidity model in batched NumPy, with finished points leaving the batch. Its grid is that of bench-liquidity.

Usage: liquidity_yardstick.py SYSTEM
"""

import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]
BATCH = 256
DEPTH, RECOVERY, STRESSED_RUN, WITHDRAWAL, LOAN_DISCOUNT, FLOOR, TOLERANCE = 30, 0.6, 0.5, 0.35, 0.5, 0.5, 1e-10


@dataclass
class System:
    banks: dict[str, Array]
    at_market: Array
    at_cost: Array
    margined: Array
    loan_book: Array
    lent: Array
    duration: Array
    loan_duration: Array
    depth: Array
    assets: Array


def load(folder: Path) -> System:
    banks, assets, holdings, loans = (
        pd.read_csv(folder / f"{name}.csv") for name in ("banks", "assets", "holdings", "interbank")
    )
    bank, asset, market = pd.Index(banks.bank), pd.Index(assets.asset), assets.marketable.to_numpy(bool)

    def numbers(table: pd.DataFrame, name: str) -> Array:
        return np.asarray(table[name].fillna(0), float) if name in table else np.zeros(len(table))

    def matrix(name: str) -> Array:
        cells = np.zeros((len(bank), len(asset)))
        np.add.at(cells, (bank.get_indexer(holdings.bank), asset.get_indexer(holdings.asset)), numbers(holdings, name))
        return cells

    held, at_cost, lent = matrix("amount"), matrix("at_cost"), np.zeros((len(bank), len(bank)))
    np.add.at(lent, (bank.get_indexer(loans.lender), bank.get_indexer(loans.borrower)), numbers(loans, "amount"))
    names = ("equity", "cash", "runnable", "outflow", "unrealised", "flow_sensitivity")
    duration = numbers(assets, "duration")
    return System(
        {name: numbers(banks, name) for name in names},
        np.maximum(held - at_cost, 0)[:, market],
        at_cost[:, market],
        matrix("margined")[:, market],
        held[:, ~market],
        lent,
        duration[market],
        duration[~market],
        DEPTH * 0.3 * 20**0.5 * numbers(assets, "adv")[market] / numbers(assets, "volatility")[market],
        held.sum(1) + lent.sum(1),
    )


def plus(x: Array) -> Array:
    return np.maximum(x, 0)


def share(need: Array, have: Array) -> Array:
    return need / np.maximum(np.maximum(need, have), 1e-300)


def discounts(system: System, price: Array, sold: Array) -> Array:
    return plus(1 - FLOOR / price) * -np.expm1(-price * sold / ((1 - FLOOR) * system.depth))


def step(system: System, points: dict[str, Array]) -> tuple[dict[str, Array], Array]:
    """The new state, and each bank's equity. Every array has a row for each point."""
    banks, failed, advance = system.banks, points["failed"], points["advance"]
    now = points["price"] * (1 - points["discount"])
    book, at_cost = now @ system.at_market.T, now @ system.at_cost.T
    lost = system.at_market.sum(1) - book + (1 - RECOVERY) * failed @ system.lent.T
    held = plus(banks["unrealised"] + system.at_cost.sum(1) - at_cost)
    weak = (failed > 0) | (banks["equity"] - lost - held - points["in_loans"] < 0)
    leaving = np.maximum(points["run"], weak * STRESSED_RUN)
    outflow = leaving * banks["runnable"] + banks["outflow"] + WITHDRAWAL * failed @ system.lent
    if system.margined.any():
        outflow += plus(system.margined.sum(1) - now @ system.margined.T)
    from_market, from_cost = (1 - advance) * book, (1 - advance) * at_cost
    first = plus(outflow - banks["cash"] - advance * (book + at_cost))
    second = plus(first - from_market)
    third, from_loans = plus(second - from_cost), (1 - LOAN_DISCOUNT) * points["loans"]
    redeemed = share(plus(banks["flow_sensitivity"] * lost), system.at_market.sum(1))
    sells = np.maximum(np.minimum(share(first, from_market) + redeemed, 1), failed)
    sells_at_cost, sells_loans = share(second, from_cost), share(third, from_loans)
    realised = sells_at_cost * held + sells_loans * (points["in_loans"] + LOAN_DISCOUNT * points["loans"])
    equity = banks["equity"] - lost - realised
    fails = (equity <= 1e-12 * banks["equity"]) | (third - from_loans > 1e-12 * system.assets)
    discount = discounts(system, points["price"], sells @ system.at_market + sells_at_cost @ system.at_cost)
    return {"failed": fails.astype(float), "leaving": leaving, "discount": discount}, equity


def settle(system: System, points: dict[str, Array], worst: bool) -> Array:
    """The share of equity that each point loses."""
    everything = worst * (system.at_market + system.at_cost).sum(0)
    points = points | {"failed": np.full_like(points["loans"], worst)}
    points["discount"] = discounts(system, points["price"], everything)
    live, result = np.arange(len(points["run"])), np.empty(len(points["run"]))
    while len(live):
        state, equity = step(system, points)
        moving = (state["failed"] != points["failed"]).any(1)
        moving |= (state["leaving"] != points.get("leaving", state["leaving"])).any(1)
        moving |= np.abs(state["discount"] - points["discount"]).max(1) > TOLERANCE
        points |= state
        if not moving.all():
            result[live[~moving]] = 1 - plus(equity[~moving]).sum(1) / system.banks["equity"].sum()
            live, points = live[moving], {name: values[moving] for name, values in points.items()}
    return result


def checksum(system: System, shift: Array, advance: Array, run: Array) -> float:
    in_loans = plus(-np.expm1(-shift * system.loan_duration) @ system.loan_book.T)
    loans = plus(system.loan_book.sum(1) - system.banks["cash"] - in_loans)
    points = {"price": np.exp(-shift * system.duration), "advance": advance, "run": run}
    points |= {"in_loans": in_loans, "loans": loans}
    return float(settle(system, points, False).sum() + settle(system, points, True).sum())


def main() -> None:
    system = load(Path(sys.argv[1]))
    axes = np.linspace(0, 0.03, 32), np.linspace(0, 0.9, 10), np.linspace(0, 0.7, 64)
    grid = [values.reshape(-1, 1) for values in np.meshgrid(*axes, indexing="ij")]
    began = time.perf_counter()
    total = sum(checksum(system, *(values[k : k + BATCH] for values in grid)) for k in range(0, len(grid[0]), BATCH))
    print(f"seconds={time.perf_counter() - began} checksum={total}")


if __name__ == "__main__":
    main()
