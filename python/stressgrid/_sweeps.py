"""Keywords, dictionaries and files as the library's sweeps and options."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._library import Handle, InputError, encoded, library, texts
from ._models import model_names, sweep_keys
from ._system import System
from ._tables import Tables, frame, received

Sweep = str | os.PathLike[str] | Mapping[str, Any]
OPTIONS = ("backend", "precision", "threads", "device", "isa", "gpu_path", "format", "plots", "force", "resume")


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    plain = np.asarray(value)
    if plain.dtype.kind not in "fiuU" and not (plain.dtype.kind == "O" and plain.ndim):
        raise InputError(f"{value!r} is neither a number, a word nor a list of those")
    return plain.tolist()


def as_text(value: Any) -> str:
    """JSON is the sweep file's syntax too."""
    return json.dumps(value, default=_plain, ensure_ascii=False)


def _option_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _is_labelled(value: Any) -> bool:
    return isinstance(value, pd.Series) and not isinstance(value.index, pd.RangeIndex)


def _own_system(sweep: Sweep, keywords: Mapping[str, Any]) -> System:
    """The one that a sweep runs on when it is given none."""
    found = Order(sweep, None, {"system": keywords.get("system")}).ask("system")
    system = System.__new__(System)
    system.__setstate__(({name: frame(columns) for name, columns in found.items() if name != "answer"}, None))
    return system


def _by_bank(sweep: Sweep, system: System | None, keywords: Mapping[str, Any]) -> tuple[System | None, dict[str, Any]]:
    """A series with the banks as its index becomes a column of theirs, which the parameter then names."""
    labelled = {name: value for name, value in keywords.items() if _is_labelled(value) and name not in sweep_keys()}
    if not labelled:
        return system, dict(keywords)
    whole = system or _own_system(sweep, keywords)
    banks, columns = [str(bank) for bank in whole.tables["banks"].bank], {}
    for name, series in labelled.items():
        values = series.set_axis([str(label) for label in series.index])
        if values.index.intersection(banks).empty or (series.index.dtype.kind in "iu" and len(values) != len(banks)):
            continue
        if sorted(values.index) != sorted(banks):
            odd = sorted(set(banks) ^ set(values.index)) or list(values.index[values.index.duplicated()])
            raise InputError(
                f"{name} is given by bank, so its index must have each bank once; see {', '.join(odd[:5])}"
            )
        columns[name] = values[banks].to_numpy()
    if not columns:
        return system, dict(keywords)
    named = {name: {"column": f"{name}_by_bank"} for name in columns}
    return whole._with_bank_columns({f"{name}_by_bank": columns[name] for name in columns}), dict(keywords) | named


class Order:
    """What to compute: a model's name or a sweep, a system, and keywords that are options or else settings."""

    def __init__(
        self, sweep: Sweep, system: System | None, keywords: Mapping[str, Any], flags: list[str] | None = None
    ) -> None:
        if system is not None and not isinstance(system, System):
            raise InputError(f"the system must be a stressgrid.System, not {type(system).__name__}; see System.load")
        system, keywords = _by_bank(sweep, system, keywords)
        given = {name: value for name, value in keywords.items() if value is not None}
        settings = {
            name: value
            for name, value in given.items()
            if name not in OPTIONS or (name == "plots" and not isinstance(value, bool))
        }
        options = {name: value for name, value in given.items() if name not in settings}
        if isinstance(sweep, str) and sweep in model_names():
            keys = {name: settings.pop(name) for name in sweep_keys() if name in settings}
            sweep, settings = {"model": sweep, **keys, "parameters": settings}, {}
        if isinstance(sweep, Mapping):
            self.sweep = Handle("sweep", library.stressgrid_sweep_parse, encoded(as_text(dict(sweep))))
        else:
            self.sweep = Handle("sweep", library.stressgrid_sweep_load, encoded(sweep))
        self.system = system
        self.pointer, words = system._arguments() if system else (None, [])
        for name, value in options.items():
            words += [name.replace("_", "-"), _option_text(value)]
        for name, value in settings.items():
            words += ["set", f"{name}={as_text(value)}"]
        self.options = texts(words + (flags or []))

    def arguments(self) -> tuple[Any, Any, Any]:
        return self.sweep.pointer, self.pointer, self.options

    def ask(self, question: str, out: str | os.PathLike[str] | None = None) -> Tables:
        return received(
            library.stressgrid_ask, encoded(question), *self.arguments(), None if out is None else encoded(out)
        )
