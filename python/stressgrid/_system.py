"""A banking system."""

import ctypes
import html
import json
import os
import warnings
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ._library import Handle, InputError, StressgridWarning, encoded, library, texts
from ._tables import Columns, Table, frame, received

FIRST_COLUMNS = {"banks": "bank", "assets": "asset", "holdings": "bank", "interbank": "lender", "scenarios": "scenario"}


def _warn_of_gaps(name: str, matrix: Any) -> None:
    """A matrix of loans often has NaN on its diagonal."""
    gaps = [(i, j) for i, j in np.argwhere(pd.isna(matrix)) if i != j or name == "holdings"]
    if gaps:
        message = f"{name} has NaN in {len(gaps)} cells, first at [{gaps[0][0]}, {gaps[0][1]}]; they count as zero"
        warnings.warn(message, StressgridWarning, stacklevel=4)


def _labelled(name: str, given: Any, names: Mapping[str, Any]) -> pd.DataFrame:
    """As its file would be. A bare matrix is in the order of the banks and the assets; all else goes by its labels."""
    first = FIRST_COLUMNS[name]
    if isinstance(given, np.ndarray) and name in ("holdings", "interbank"):
        down, across = names["banks"], names["assets" if name == "holdings" else "banks"]
        if given.shape != (len(down), len(across)):
            raise InputError(f"{name} is a matrix of shape {given.shape}, where {(len(down), len(across))} is needed")
        _warn_of_gaps(name, given)
        given = pd.DataFrame(given, index=pd.Index(down, name=first), columns=across)
    table = pd.DataFrame(given)
    headings = {str(heading).strip().lower() for heading in table.columns}
    amounts, unnamed = name in ("holdings", "interbank"), table.index.names == [None]
    if first in headings or (unnamed and (name == "scenarios" or (amounts and headings & {"borrower", "asset"}))):
        return table
    if amounts and isinstance(table.index, pd.RangeIndex) and set(table.index) != set(names["banks"]):
        raise InputError(f"{name} needs a column '{first}', or the banks as its index")
    return table.rename_axis([level or first for level in table.index.names]).reset_index()


def _first_column(table: pd.DataFrame, heading: str) -> list[Any]:
    return next((list(table[column]) for column in table if str(column).strip().lower() == heading), [])


def _load_tables(tables: Mapping[str, pd.DataFrame]) -> Handle:
    array, kept = (Table * (len(tables) + 1))(), []
    for k, (name, table) in enumerate(tables.items()):
        if not table.columns.is_unique:
            raise InputError(f"{name} has two columns called '{table.columns[table.columns.duplicated()][0]}'")
        kept.append(Columns({heading: _plain(table[heading]) for heading in table}))
        array[k] = Table(encoded(name), len(table), kept[-1].array)
    return Handle("system", library.stressgrid_system_from_tables, array)


def _among_texts(value: Any) -> Any:
    """A number that must travel as text has no decimal mark, so that the texts around it cannot change its meaning."""
    if not isinstance(value, float | np.floating) or not np.isfinite(value):
        return value
    if float(value).is_integer():
        return str(int(value))
    sign, digits, exponent = Decimal(repr(float(value))).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def _plain(column: "pd.Series[Any]") -> Any:
    """Dates and the like can only be remarks, and go as text. So do integers that a double would round."""
    nullable = column.dtype.kind in "iu" and column.hasnans
    values = column.to_numpy(dtype=object) if nullable else column.to_numpy()
    if values.dtype.kind != "O":
        return values if values.dtype.kind in "fiub" else column.astype(str).to_numpy(dtype=object)
    if pd.api.types.infer_dtype(values) == "string":
        return values
    large = [isinstance(value, int | np.integer) and abs(int(value)) >= 2**53 for value in values]
    if not any(large) and not any(isinstance(value, str) for value in values):
        return values
    return np.array([str(v) if big else _among_texts(v) for v, big in zip(values, large, strict=True)], dtype=object)


class System:
    """Who holds what, who lent to whom, and named scenarios. It never changes, and can be pickled.

    Each table is a data frame, or what makes one, with the columns of the file of its name. `holdings` and `interbank`
    may be long, or wide with the banks (the lenders) as the index, or NumPy matrices in the order of `banks` and `assets`.
    `unit` names the unit of the amounts, as in "EUR million".
    """

    def __init__(
        self,
        banks: Any,
        assets: Any,
        holdings: Any,
        interbank: Any = None,
        scenarios: Any = None,
        unit: str = "",
        title: str = "",
    ) -> None:
        tables = {"banks": _labelled("banks", banks, {}), "assets": _labelled("assets", assets, {})}
        names = {name: _first_column(table, FIRST_COLUMNS[name]) for name, table in tables.items()}
        for name, given in [("holdings", holdings), ("interbank", interbank), ("scenarios", scenarios)]:
            if given is not None:
                tables[name] = _labelled(name, given, names)
        self.__setstate__((tables | {"system": pd.DataFrame({"unit": [unit], "title": [title]})}, None))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "System":
        """From a folder of CSV files, or an Excel workbook."""
        system = cls.__new__(cls)
        system._handle, system._recipe = Handle("system", library.stressgrid_system_load, encoded(path)), None
        return system

    @classmethod
    def synthetic(cls, banks: int = 51, markets: int = 93, seed: int = 1, version: int = 1) -> "System":
        """Made-up banks, the same on every machine, as `stressgrid generate` writes them."""
        system = cls.__new__(cls)
        system.__setstate__(({}, {"banks": banks, "markets": markets, "seed": seed, "version": version}))
        return system

    def __getstate__(self) -> tuple[dict[str, pd.DataFrame], dict[str, int] | None]:
        return {} if self._recipe else self.tables, self._recipe

    def __setstate__(self, state: tuple[Mapping[str, pd.DataFrame], dict[str, int] | None]) -> None:
        self._handle: Handle | None = None if state[1] else _load_tables(state[0])
        self._recipe: dict[str, int] | None = state[1]

    def _with_bank_columns(self, columns: Mapping[str, Any]) -> "System":
        tables, system = self.tables, System.__new__(System)
        system.__setstate__((tables | {"banks": tables["banks"].assign(**columns)}, None))
        return system

    def _arguments(self) -> tuple[ctypes.c_void_p | None, list[str]]:
        """The library's pointer, or else the options that name it."""
        if self._handle:
            return self._handle.pointer, []
        return None, ["set", "system=" + json.dumps({"synthetic": self._recipe}, default=int)]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Copies of its tables, long, by name."""

        sweep = Handle("sweep", library.stressgrid_sweep_parse, b"model: neva")
        pointer, options = self._arguments()
        found = received(library.stressgrid_ask, b"system", sweep.pointer, pointer, texts(options), None)
        return {name: frame(columns) for name, columns in found.items() if name != "answer"}

    def _summary(self) -> dict[str, str]:
        tables = self.tables
        notes, loans = tables["system"].iloc[0], tables.get("interbank", pd.DataFrame({"amount": []}))
        equity, assets = tables["banks"].equity.sum(), tables["holdings"].amount.sum() + loans.amount.sum()
        scenarios = list(tables["scenarios"].scenario.unique()) if "scenarios" in tables else []
        return {
            "system": notes.title or ("synthetic" if notes.synthetic else "untitled"),
            "banks": f"{len(tables['banks'])}, with equity {equity:,.6g} and assets {assets:,.6g} {notes.unit}".strip(),
            "assets": f"{len(tables['assets'])}, of which {(tables['assets'].marketable == 'true').sum()} are marketable",
            "loans": f"{len(loans)}, worth {loans.amount.sum():,.6g}",
            "scenarios": ", ".join(scenarios[:12]) + (", …" if len(scenarios) > 12 else "") or "none",
        }

    def __repr__(self) -> str:
        return "\n".join(f"{name + ':':<11}{text}" for name, text in self._summary().items())

    def _repr_html_(self) -> str:
        rows = (
            f"<tr><th>{name}</th><td style='text-align: left'>{html.escape(text)}</td></tr>"
            for name, text in self._summary().items()
        )
        return f"<table>{''.join(rows)}</table>"
