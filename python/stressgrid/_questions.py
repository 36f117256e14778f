"""The questions. Each takes a model's name with keywords, as `run` does, or a sweep, as `run_sweep` does.

Each returns its main table. Its `attrs` have the "answer" in sentences, and the other "tables" by name.
"""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ._sweeps import Order, Sweep
from ._system import System
from ._tables import Tables, frame

Folder = str | os.PathLike[str] | None


class _Others(dict[str, pd.DataFrame]):
    """pandas copies and compares `attrs` at every step, which a dictionary of frames would not survive."""

    def __deepcopy__(self, _: object) -> "_Others":
        return self

    def __eq__(self, other: object) -> bool:
        return self is other


def _answer(found: Tables, main: str) -> pd.DataFrame:
    table = frame(found.pop(main))
    table.attrs["answer"] = list(found.pop("answer")["sentence"])
    table.attrs["tables"] = _Others({name: frame(columns) for name, columns in found.items() if name != "run"})
    return table


def _flags(at: Mapping[str, Any] | None = None, **given: str | None) -> list[str]:
    pairs = [*given.items(), *(("at", f"{name}={value}") for name, value in (at or {}).items())]
    return [word for name, value in pairs if value is not None for word in (name, value)]


def frontier(
    sweep: Sweep,
    system: System | None = None,
    *,
    solve: str,
    until: str | None = None,
    each: str | None = None,
    **keywords: Any,
) -> pd.DataFrame:
    """The least value of the axis `solve` at which a condition holds, as in `until="defaults>=1"`; or, with
    `each="bank"`, at which each bank has failed."""
    flags = _flags(solve=solve, until=until, each=each)
    return _answer(Order(sweep, system, keywords, flags).ask("frontier"), "frontier")


def explain(
    sweep: Sweep,
    system: System | None = None,
    *,
    at: Mapping[str, Any] | None = None,
    out: Folder = None,
    **keywords: Any,
) -> pd.DataFrame:
    """At one point: each bank, and whether, when and of what it failed. `attrs["tables"]["flows"]` has who lost because of
    whom. `at` fixes the sweep's axes, and `out` also writes the command's folder."""
    return _answer(Order(sweep, system, keywords, _flags(at)).ask("explain", out), "banks")


def contributions(
    sweep: Sweep,
    system: System | None = None,
    *,
    at: Mapping[str, Any] | None = None,
    by: str = "bank",
    out: Folder = None,
    **keywords: Any,
) -> pd.DataFrame:
    """At one point: the Shapley share of the contagion of each bank, or of each group in the banks' column `by`."""
    return _answer(Order(sweep, system, keywords, _flags(at, by=by)).ask("contributions", out), "contributions")


def worst(
    sweep: Sweep,
    system: System | None = None,
    *,
    maximise: str,
    initial_loss: float | str,
    max_weight: float = 1,
    out: Folder = None,
    **keywords: Any,
) -> pd.DataFrame:
    """The weights of the mix of scenarios that does most harm, for an initial loss that is an amount or as in "5%"."""
    flags = ["maximise", maximise, "initial-loss", str(initial_loss), "max-weight", str(max_weight)]
    return _answer(Order(sweep, system, keywords, flags).ask("worst", out), "weights")


def recapitalise(
    sweep: Sweep, system: System | None = None, *, until: str, out: Folder = None, **keywords: Any
) -> pd.DataFrame:
    """The least new equity by bank with which a condition holds at every point, beside the least uniform add-on."""
    return _answer(Order(sweep, system, keywords, ["until", until]).ask("recapitalise", out), "capital")


def verify(sweep: Sweep, system: System | None = None, *, sample: int = 2000, **keywords: Any) -> pd.DataFrame:
    """Each column's largest difference from the reference back end. If the check fails, `passed` is 0, with a warning."""
    return _answer(Order(sweep, system, keywords, ["sample", str(sample)]).ask("verify"), "verify")


def indices(system: System, by: str = "bank", **keywords: Any) -> pd.DataFrame:
    """The overlap indices by "bank", leverage by "asset", or the indices' rank correlations by "index". The keywords
    are `depth_rule`, `depth_constant` and `horizon`."""
    return frame(Order({"model": "cascade"}, system, keywords, ["by", by]).ask("indices")["indices"])
