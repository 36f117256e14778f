"""The library's own tables of the models, so that a new model appears here by itself."""

import functools
import inspect

import pandas as pd

from ._library import InputError, library
from ._tables import frame, received


@functools.cache
def _catalogue() -> dict[str, pd.DataFrame]:
    return {name: frame(columns) for name, columns in received(library.stressgrid_models).items()}


@functools.cache
def model_names() -> tuple[str, ...]:
    return tuple(_catalogue()["models"].model)


@functools.cache
def sweep_keys() -> tuple[str, ...]:
    return tuple(_catalogue()["keys"].key)


def models(table: str = "models") -> pd.DataFrame:
    """The table of "models", or that of their "parameters" or their "columns"."""
    if table not in _catalogue():
        raise InputError(f"the tables are {', '.join(_catalogue())}")
    return _catalogue()[table].copy()


def describe(model: str) -> str:
    """A model's parameters, with their defaults."""
    if model not in model_names():
        raise InputError(f"unknown model '{model}'; the models are {', '.join(model_names())}")
    lines = [f"{model}: {_catalogue()['models'].summary[model_names().index(model)]}"]
    rows = _catalogue()["parameters"]
    for name, words, text, default in rows[rows.model == model][["parameter", "words", "help", "default"]].to_numpy():
        usual = words.split(", ")[int(default)] if words else ("" if pd.isna(default) else f"{default:g}")
        lines.append(f"    {name}{'=' * bool(usual)}{usual}: {text}" + (f" ({words})" if words else ""))
    return "\n".join(lines)


def document(*things: object) -> None:
    parameters = "\n\n".join(map(describe, model_names()))
    for thing in things:
        thing.__doc__ = f"{inspect.cleandoc(thing.__doc__ or '')}\n\n{parameters}"


def attributes(model: str, money: str) -> dict[str, dict[str, str]]:
    """xarray's `long_name` and `units`, by name. Shares stay shares, so their labels lose the percent sign."""
    found = {}
    for table, heading in [("parameters", "parameter"), ("columns", "column")]:
        rows = _catalogue()[table]
        for row in rows[rows.model == model].to_dict("records"):
            label, _, unit = str(row["label"]).removesuffix(")").partition(" (")
            unit = money if row.get("kind") == "money" else unit.replace("%", "share")
            found[str(row[heading])] = {"long_name": label} | ({"units": unit} if unit else {})
    return found
