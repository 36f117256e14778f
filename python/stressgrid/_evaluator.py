"""A model that is prepared once, and called with any points."""

import ctypes
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._library import Handle, InputError, library
from ._sweeps import Order, Sweep
from ._system import System
from ._tables import Columns, Tables, frame, received


def _gather(points: Any, weights: Any, capital: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for keyword, prefix, parts in [
        ("points", "", points),
        ("weights", "weight:", weights),
        ("capital", "capital:", capital),
    ]:
        if parts is None:
            continue
        if not hasattr(parts, "items"):
            raise InputError(f"{keyword} must be a dict or a data frame, with a name for each column")
        columns |= {f"{prefix}{name}": part for name, part in parts.items()}
    if repeated := columns.keys() & values.keys():
        raise InputError(f"{', '.join(repeated)} is given twice")
    return columns | dict(values)


def _common_index(columns: dict[str, Any]) -> Any:
    """Series are matched by their labels, as pandas does, in the order of the first."""
    index = None
    for name, column in columns.items():
        if not isinstance(column, pd.Series):
            continue
        index = column.index if index is None else index
        if not column.index.equals(index):
            if not (index.is_unique and column.index.is_unique and set(index) == set(column.index)):
                raise InputError(f"{name} has other labels in its index than the series before it")
            columns[name] = column.reindex(index)
    return index


def _broadcast(columns: Mapping[str, Any]) -> tuple[int, dict[str, NDArray[Any]]]:
    arrays = {
        name: np.ma.filled(column.astype(float), np.nan) if np.ma.isMaskedArray(column) else np.asarray(column)
        for name, column in columns.items()
    }
    shapes = {array.shape for array in arrays.values()} - {()}
    if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
        found = ", ".join(f"{name} has shape {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"each value must be a scalar, or an array of one dimension and a common length: {found}")
    count = shapes.pop()[0] if shapes else 1
    return count, {name: array if array.ndim else array.repeat(count) for name, array in arrays.items()}


class Evaluator:
    """A model on a system, to be called with any points. It can be pickled, and threads may share it.

    `model` is a model's name, or a sweep without axes. Keywords are as for `run`, but constant: they are what a call
    does not give. `scenario` may list several, for calls to choose from or to mix.
    """

    def __init__(self, model: Sweep, system: System | None = None, **keywords: Any) -> None:
        self._recipe = model, system, keywords
        order = Order(model, system, keywords)
        self._handle = Handle("evaluator", library.stressgrid_evaluator_open, *order.arguments(), needs=order)
        self._turn = threading.Lock()

    def __getstate__(self) -> tuple[Sweep, System | None, dict[str, Any]]:
        return self._recipe

    def __setstate__(self, state: tuple[Sweep, System | None, dict[str, Any]]) -> None:
        Evaluator.__init__(self, state[0], state[1], **state[2])

    def __repr__(self) -> str:
        return f"Evaluator({', '.join([repr(self._recipe[0]), *(f'{name}={value!r}' for name, value in self._recipe[2].items())])})"

    def _evaluate(self, columns: dict[str, Any]) -> tuple[Tables, Any]:
        index = _common_index(columns)
        count, arrays = _broadcast(columns)
        given = Columns(arrays)
        with self._turn:
            return received(
                library.stressgrid_evaluator_call, self._handle.pointer, ctypes.c_size_t(count), given.array
            ), index

    def __call__(
        self, points: Any = None, /, *, weights: Any = None, capital: Any = None, **values: Any
    ) -> pd.DataFrame:
        """The model's columns and `status`, with a row for each point, in their order and under their index.

        Each parameter, or `scenario` or `draw`, is a scalar or an array; `points` is a data frame of them. `weights`
        mixes the scenarios and `capital` adds to banks' equity: each is a data frame or a dictionary, by name.
        """
        found, index = self._evaluate(_gather(points, weights, capital, values))
        return frame(found["results"], index)

    def tables(
        self, points: Any = None, /, *, weights: Any = None, capital: Any = None, **values: Any
    ) -> dict[str, pd.DataFrame]:
        """The same as "results", and each of the `details` that it was made with. Their `point` counts rows from 0."""
        found, index = self._evaluate(_gather(points, weights, capital, values))
        return {name: frame(columns, index if name == "results" else None) for name, columns in found.items()}
