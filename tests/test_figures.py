"""Figures show the right value in the right place, and come in every format."""

from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import steps, table
from PIL import Image

GRID = {
    "model": "cascade",
    "scenario": "south",
    "parameters": {"shock": steps(0, 0.2, 9), "max_leverage": steps(30, 80, 9)},
}
DARKEST, BRIGHTEST = (0x44, 0x01, 0x54), (0xFD, 0xE7, 0x25)


def places(path, colour):
    """Where a colour is, left of the colour bar."""
    pixels = np.asarray(Image.open(path).convert("RGB"))
    return np.argwhere((pixels[:, : int(0.85 * pixels.shape[1])] == colour).all(2))


def texts(run, name):
    svg = ElementTree.parse(run.folder / f"figures/{name}.svg")
    return ["".join(text.itertext()) for text in svg.iterfind(".//{*}text")]


def figures(run):
    return sorted(path.stem for path in (run.folder / "figures").glob("*.png"))


def test_usual_figures_in_three_formats(sg):
    run = sg.run(GRID, plots=True)
    assert figures(run) == [
        "fire_sale_loss-heatmap",
        "r2-heatmap",
        "r2-surface",
        "sensitivity",
        "slope-heatmap",
        "slope-surface",
    ]
    for name in figures(run):
        assert run.bytes(f"figures/{name}.pdf").startswith(b"%PDF") and b"<svg" in run.bytes(f"figures/{name}.svg")
    assert "pictures:" in run.stderr
    sg.run(GRID, "--out", run.folder, "--force")
    assert not (run.folder / "figures").exists()


def test_a_heatmap_is_the_right_way_round(sg):
    run = sg.run(
        GRID
        | {
            "plots": [
                {"name": "across", "output": "initial_loss"},
                {"name": "up", "output": "initial_loss", "x": "max_leverage", "y": "shock"},
                {"name": "gaps", "output": "r2"},
            ]
        },
        plots=True,
    )
    across, up = (run.folder / f"figures/{name}.png" for name in ("across", "up"))
    assert places(across, DARKEST)[:, 1].max() < places(across, BRIGHTEST)[:, 1].min()
    assert places(up, DARKEST)[:, 0].min() > places(up, BRIGHTEST)[:, 0].max()
    hatch = (240, 240, 240)
    assert len(places(run.folder / "figures/gaps.png", hatch)) > 5000 > len(places(across, hatch))


@pytest.mark.parametrize("form", ["csv", "netcdf"])
def test_plot_draws_the_same_again(sg, form):
    sweep = GRID | {"plots": {"name": "one", "output": "sold"}}
    drawn, later = sg.run(sweep, plots=True), sg.run(sweep, "--format", form)
    sg("plot", later.folder)
    assert later.bytes("figures/one.png") == drawn.bytes("figures/one.png")
    sg("plot", later.folder, "--set", "plots={name: two, kind: lines, output: sold, at: {max_leverage: 30}}")
    assert figures(later) == ["one", "sensitivity", "two"]


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        ({"model": "neva", "scenario": "south"}, "waterfall"),
        ({"model": "accounting", "scenario": "south", "parameters": {"shock": [0, 0.1]}}, "impact_both-lines"),
        (
            {"model": "equilibrium", "scenario": "south", "parameters": {"kappa": [900, 1000], "shock": [0, 0.1]}},
            "unique-heatmap",
        ),
        ({"model": "neva", "scenario": {"each": "asset"}, "parameters": {"recovery": [0, 1]}}, "overlap-correlation"),
        (GRID | {"details": "stepwise"}, "stepwise-cosine"),
        (
            {
                "model": "bail-in",
                "draws": 40,
                "parameters": {"shock": [0.1, 0.3], "haircut": {"distribution": "beta", "mean": 0.01, "sd": 0.004}},
            },
            "amplification_pp-haircut",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_shape_of_grid(sg, sweep, expected):
    run = sg.run(sweep, plots=True)
    assert expected in figures(run) and "left out" not in run.stderr


@pytest.mark.parametrize("second_axis", [steps(30, 40, 3), 33])
def test_frontier_figure(sg, second_axis):
    sweep = GRID | {
        "parameters": {"shock": steps(0, 0.2, 9), "max_leverage": second_axis},
        "plots": {"output": "sold", "kind": "lines"},
    }
    run = sg.run(sweep, "--solve", "shock", "--until", "defaults>=1", command="frontier", plots=True)
    line = (153, 153, 153) if second_axis == 33 else (230, 25, 38)
    assert len(places(run.folder / "figures/frontier.png", line)) > 300


@pytest.mark.parametrize(("name", "warnings"), [("Société Πειραιώς Сбер 三菱銀行", 0), ("\U0010fffd", 1)])
def test_a_missing_font_is_reported(sg, name, warnings):
    sweep = {"model": "neva", "scenario": "south", "parameters": {"shock": [0.1, 0.2]}}
    path = sg.sweep(sweep | {"plots": [{"kind": "lines", "output": "total_loss", "title": "TITLE"}]})
    path.write_text(path.read_text().replace("TITLE", name), encoding="utf-8")
    assert sg("run", path, "--out", "out").stderr.count("no installed font") == warnings


def test_labels_units_caption_and_numbers(sg):
    plots = [
        {"name": "map", "output": "fire_sale_loss", "at": {"depth": 2}},
        {
            "name": "banks",
            "kind": "bars",
            "table": "banks",
            "x": "bank",
            "output": "fire_sale_loss",
            "top": 3,
            "at": {"depth": 2},
        },
    ]
    sweep = GRID | {"system": {"synthetic": {"version": 2}}, "details": "banks", "plots": plots}
    run = sg.run(sweep, "--set", "depth=[1, 2]", "--set", "buffer=0.9", plots=True)
    said = texts(run, "map")
    assert {"Initial shock (%)", "Leverage limit", "Fire-sale loss (EUR bn)", "20"} <= set(said)
    assert any(
        "scenario south and market depth 2 × the estimate" in text and "target 90% of the limit" in text
        for text in said
    )
    columns = ["shock", "max_leverage", "fire_sale_loss"]
    assert (
        table(run.folder / "figures/map.csv").values.tolist()
        == run.results.query("depth == 2")[columns].values.tolist()
    )
    top = run.banks.query("depth == 2 and shock == 0.1 and max_leverage == 55").nlargest(3, "fire_sale_loss")
    assert table(run.folder / "figures/banks.csv").values.tolist() == top[["bank", "fire_sale_loss"]].values.tolist()
    assert [text for text in texts(run, "banks") if text.startswith("Synthetic")] == [
        f"Synthetic bank {bank[2:]}" for bank in top.bank
    ]


def test_control(sg):
    plot = {
        "name": "map",
        "output": "initial_loss",
        "x_label": "Haircut",
        "x_limits": ["5%", 0.15],
        "colour_limits": [0, 800000],
        "contours": [234000],
        "caption": "Mine.",
        "height": 6,
    }
    style = {"width": 10, "font": "DejaVu Serif", "font_size": 10, "colours": "greys", "title": ""}
    run = sg.run(GRID | {"plots": [plot], "style": style}, plots=True)
    assert {"Haircut", "234", "800", "Mine."} <= set(texts(run, "map")) and "warning" not in run.stderr
    assert table(run.folder / "figures/map.csv").shock.unique().tolist() == [0.05, 0.075, 0.1, 0.125, 0.15]
    svg = run.bytes("figures/map.svg").decode()
    assert 'font-family="DejaVu Serif" font-size="10"' in svg and 'font-size="11"' not in svg
    pixels = np.asarray(Image.open(run.folder / "figures/map.png").convert("RGB")).astype(int)
    assert pixels.shape[0] / pixels.shape[1] == pytest.approx(0.6, abs=0.002) and np.ptp(pixels, axis=2).max() < 3


@pytest.mark.parametrize(
    ("style", "words"),
    [
        ({"width": 1}, "from 5 to 60"),
        ({"colours": "jet"}, "viridis"),
        ({"x_limits": [1, 0]}, "the smaller first"),
        ({"with": 8}, "width"),
        ({"view": {"spin": 1}}, "turn"),
    ],
)
def test_a_bad_style_is_refused(sg, style, words):
    assert words in sg.refusal(GRID | {"style": style})


def test_a_small_panel_is_not_flattened_without_a_word(sg):
    plots = [{"name": scales, "output": "initial_loss", "scales": scales} for scales in ("auto", "shared")]
    run = sg.run(GRID | {"scenario": ["south", "east"], "plots": plots}, plots=True)
    assert "Each panel has its own scale" in " ".join(texts(run, "auto"))
    assert "share one scale" in " ".join(texts(run, "shared"))


def test_a_surface_lies_as_the_heatmap_does_until_it_is_turned(sg):
    plots = [
        {"name": f"turn{turn}", "kind": "surface", "output": "initial_loss", **view}
        for turn, view in [(0, {}), (180, {"view": {"turn": 218}})]
    ]
    run = sg.run(GRID | {"plots": plots}, plots=True)
    for name, rises in [("turn0", True), ("turn180", False)]:
        red, green, blue = np.asarray(Image.open(run.folder / f"figures/{name}.png").convert("RGB")).astype(int).T
        low, high = (
            np.argwhere((blue > green + 50) & (red > green + 20)),
            np.argwhere((red > blue + 90) & (green > blue + 90)),
        )
        assert (low[:, 0].mean() < high[:, 0].mean()) == rises and "Initial loss (thousands)" in texts(run, name)


def test_a_scatter_plot_gives_its_fit_and_names_its_outlier(sg):
    plot = {"name": "dots", "kind": "scatter", "table": "banks", "x": "initial_loss", "output": "fire_sale_loss"}
    run = sg.run(
        {"model": "cascade", "scenario": "south", "parameters": {"shock": 0.05}, "details": "banks", "plots": plot},
        plots=True,
    )
    x, y = run.banks.initial_loss / 1000, run.banks.fire_sale_loss / 1000
    slope, intercept = np.polyfit(x, y, 1)
    said = texts(run, "dots")
    assert f"Slope {slope:.4g}, intercept {intercept:.4g}".replace("-", "−") in said
    assert f"Synthetic bank {(y - slope * x - intercept).abs().idxmax() + 1}" in said


def test_sensitivity_has_no_empty_panel_and_explains_chance(sg):
    parameters = {"shock": [0, 1e-6], "recovery": {"distribution": "uniform", "from": 0, "to": 1}}
    run = sg.run({"model": "neva", "scenario": "south", "draws": 50, "parameters": parameters}, plots=True)
    said = texts(run, "sensitivity")
    assert "Initial loss" in said and "Failed banks" not in said and "Scenario" not in said
    assert "Chance: all draws" in said and "from draw to draw" in " ".join(said)


def test_a_sum_of_columns(sg):
    plot = {"name": "sum", "kind": "lines", "output": "initial_loss + fire_sale_loss"}
    run = sg.run(GRID | {"parameters": {"shock": [0.1, 0.2]}, "plots": plot}, plots=True)
    assert (
        table(run.folder / "figures/sum.csv").iloc[:, 1].tolist()
        == (run.results.initial_loss + run.results.fire_sale_loss).tolist()
    )
