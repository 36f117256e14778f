"""Columns and tables on their way to the library and back. Numbers that come back are not copied."""

import ctypes
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._library import Handle, InputError, encoded, texts

_from_blocks = getattr(getattr(pd.api, "internals", None), "create_dataframe_from_blocks", None)


class Column(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("numbers", ctypes.c_void_p), ("texts", ctypes.POINTER(ctypes.c_char_p))]


class Table(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("rows", ctypes.c_size_t), ("columns", ctypes.POINTER(Column))]


class Columns:
    """Arrays of one length as the library's columns. What they point to lives as long as this does."""

    def __init__(self, arrays: Mapping[Any, NDArray[Any]]) -> None:
        self.array = (Column * (len(arrays) + 1))()
        self.kept: list[object] = []
        for k, (name, values) in enumerate(arrays.items()):
            numbers, levels = _as_numbers(name, values)
            self.kept += [numbers, levels]
            self.array[k] = Column(encoded(name), numbers.ctypes.data, levels)


def _as_numbers(name: object, values: NDArray[Any]) -> tuple[NDArray[np.float64], Any]:
    """Words become places in a list of them."""
    if values.dtype.kind == "O":
        values = pd.Series(values).where(pd.notna(values), np.nan).infer_objects().to_numpy()
    if values.dtype.kind in "fiub" and not (
        values.dtype.kind in "iu" and np.abs(values.astype(float)).max(initial=0) >= 2**53
    ):
        return np.ascontiguousarray(values, dtype=np.float64), None
    if values.dtype.kind not in "OUiu":
        raise InputError(f"{name} must be real numbers or words, not {values.dtype}")
    codes, levels = pd.factorize(values)
    return np.where(codes < 0, np.nan, codes), texts(levels)


class _View:
    """Lends NumPy the library's memory, and keeps that alive."""

    __slots__ = ("__array_interface__", "owner")

    def __init__(self, owner: Handle, address: int, rows: int) -> None:
        self.owner = owner
        self.__array_interface__ = {"version": 3, "typestr": "=f8", "shape": (rows,), "data": (address, False)}


@functools.lru_cache(maxsize=32)
def _categories(levels: tuple[bytes, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype([level.decode(errors="replace") for level in levels])


def _values(owner: Handle, column: Column, rows: int) -> Any:
    numbers = np.asarray(_View(owner, column.numbers, rows))
    if not column.texts:
        return numbers
    levels: list[bytes] = []
    pointer = column.texts
    while (level := pointer[len(levels)]) is not None:
        levels.append(level)
    codes = np.fmax(numbers, -1).astype(np.int8 if len(levels) < 127 else np.int32)
    return pd.Categorical.from_codes(codes, dtype=_categories(tuple(levels)), validate=False)


Tables = dict[str, dict[str, Any]]


def received(function: Any, *arguments: Any) -> Tables:
    """Calls a function of the library that makes tables. Each is a dictionary of columns."""
    owner = Handle("tables", function, *arguments)
    pointer, tables = ctypes.cast(owner.pointer, ctypes.POINTER(Table)), Tables()
    while (table := pointer[len(tables)]).name is not None:
        columns = tables[table.name.decode()] = {}
        start, rows, k = table.columns, table.rows, 0
        while (column := start[k]).name is not None:
            columns[column.name.decode(errors="replace")] = _values(owner, column, rows)
            k += 1
    return tables


@functools.lru_cache(maxsize=32)
def _headings(names: tuple[str, ...]) -> "pd.Index[str]":
    return pd.Index(names)


def frame(columns: Mapping[str, Any], index: Any = None) -> pd.DataFrame:
    """From pandas 3 on, a frame can be made without the checks that would take most of a small call's time."""
    if _from_blocks is None or not columns:
        return pd.DataFrame(columns, index=index, copy=False)
    blocks = [
        (values[None] if isinstance(values, np.ndarray) else values, np.array([k]))
        for k, values in enumerate(columns.values())
    ]
    rows = pd.RangeIndex(blocks[0][0].shape[-1]) if index is None else index
    table: pd.DataFrame = _from_blocks(blocks, rows, _headings(tuple(columns)).view())
    return table
