"""Whole grids, as xarray cubes."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ._library import InputError, call, encoded, library
from ._models import attributes, model_names
from ._sweeps import Order, Sweep
from ._system import System
from ._tables import Tables, frame

PROVENANCE = ("version", "model", "backend", "device", "precision", "seed", "seconds_compute", "started")


def _coordinates(axes: pd.DataFrame) -> dict[str, Any]:
    coordinates = {}
    for name, steps in axes.groupby("axis", observed=True, sort=False):
        values = steps.label.to_numpy(dtype=str) if steps.value.isna().all() else steps.value.to_numpy()
        coordinates[str(name)] = values.astype(int) if name in ("draw", "point", "period") else values
    return coordinates


def _with_axes(table: pd.DataFrame, coordinates: dict[str, Any]) -> pd.DataFrame:
    """A details table names its point by its place in the grid."""
    steps = np.unravel_index(
        table.pop("point").to_numpy(dtype=int), [len(values) for values in coordinates.values()] or [1]
    )
    axes = {name: values[step] for (name, values), step in zip(coordinates.items(), steps, strict=False)}
    return pd.concat([pd.DataFrame(axes, index=table.index), table], axis=1)


def _cube(found: Tables, recipe: tuple[Sweep, System | None, dict[str, Any]]) -> xr.Dataset:
    text = str(found.pop("run")["json"][0])
    record, coordinates = json.loads(text), _coordinates(frame(found.pop("axes")))
    labels = attributes(record["model"], record["system"]["unit"])
    shape, dimensions = [len(values) for values in coordinates.values()], list(coordinates)
    results = {
        name: (dimensions, np.asarray(values).reshape(shape), labels.get(name))
        for name, values in found.pop("results").items()
    }
    cube = xr.Dataset(results, {name: (name, values, labels.get(name)) for name, values in coordinates.items()})
    cube.attrs = {key: record[key] for key in PROVENANCE} | {"system": record["system"]["name"], "run": text}
    if len(coordinates.get("scenario", ())) == 1 and not isinstance(
        recipe[2].get("scenario"), list | tuple | np.ndarray
    ):
        cube = cube.squeeze("scenario")
    cube.attrs["answer"] = "\n".join(found.pop("answer")["sentence"])
    others = {name: frame(columns) for name, columns in found.items()}
    details = {name: _with_axes(table, coordinates) for name, table in others.items() if name in record["details"]}
    cube.encoding["stressgrid"] = {"tables": others | details, "recipe": recipe}
    return cube


def run_sweep(
    sweep: Sweep, system: System | None = None, out: str | os.PathLike[str] | None = None, **keywords: Any
) -> xr.Dataset:
    """Runs a sweep: a file, the name of a shipped one, or a dictionary with a file's keys.

    Without a `system`, it runs on the sweep's own. `backend`, `precision`, `threads` and `device` are the command's
    options, and any other keyword sets a parameter or a key. `out` also writes the folder that the command does;
    `force`, `resume`, `format` and `plots=False` apply to that.
    """
    return _cube(Order(sweep, system, keywords).ask("run", out), (sweep, system, keywords))


def run(model: str, system: System | None = None, **keywords: Any) -> xr.Dataset:
    """Runs a model over a grid. The result has a dimension for each axis, and none for a constant.

    A parameter is a number or a word; a list or an array, which is an axis; a series indexed by bank; or a
    dictionary, as in a sweep file.
    `scenario`, `draws`, `seed`, `sampling`, `details`, `by`, `policies` and `path` are as there, and `backend`, `precision`, `threads` and `device`
    are the command's options. `tables` and `figures` give the rest of the result.
    """
    if model not in model_names():
        raise InputError(f"unknown model '{model}'; the models are {', '.join(model_names())}")
    return run_sweep(model, system, **keywords)


def _extras(result: xr.Dataset) -> dict[str, Any]:
    if "stressgrid" not in result.encoding:
        raise InputError("this needs the result of run or run_sweep, as it was returned")
    extras: dict[str, Any] = result.encoding["stressgrid"]
    return extras


def tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """A result's other tables, by name: its details, and analyses such as `sensitivity` and `summary`."""
    return dict(_extras(result)["tables"])


def figures(result: xr.Dataset, out: str | os.PathLike[str], **keywords: Any) -> dict[str, Path]:
    """Writes a result's standard figures and report to a folder, and returns the PNG files by name.

    The grid is computed again for that. `plots` is as in a sweep file, and `force=True` replaces earlier figures.
    """
    sweep, system, before = _extras(result)["recipe"]
    order = Order(sweep, system, before | {"format": "none", "plots": True, "resume": None, "force": None} | keywords)
    call(library.stressgrid_run, *order.arguments(), encoded(out))
    files = json.loads((Path(out) / "run.json").read_text(encoding="utf-8"))["files"]
    return {Path(name).stem: Path(out) / name for name in files if name.endswith(".png")}
