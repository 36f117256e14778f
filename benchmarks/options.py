"""What the models' options and the questions cost."""

import json
import shutil
from pathlib import Path

import pandas as pd
from measure import range_flag, run, show, spread, stressgrid


def with_column(scratch: Path, system: Path) -> Path:
    """Ones, so that the results, and with them the work, stay the same."""
    copy = Path(shutil.copytree(system, scratch / "with-column", dirs_exist_ok=True, copy_function=shutil.copyfile))
    pd.read_csv(copy / "banks.csv", dtype=str, keep_default_na=False).assign(own=1).to_csv(
        copy / "banks.csv", index=False
    )
    return copy


def time_ratio(scratch: Path, label: str, repeats: int, plain: list[object], changed: list[object]) -> None:
    show(label, spread([run(scratch, *plain, *changed).compute / run(scratch, *plain).compute for _ in range(repeats)]))


def costs(scratch: Path, system: Path, repeats: int) -> None:
    system = with_column(scratch, system)
    for sweep, setting in [
        ("bench-cascade", "max_leverage={column: own, times: 33}"),
        ("bench-neva", "volatility={column: own, times: {from: 0, to: 1, steps: 46}}"),
    ]:
        time_ratio(
            scratch,
            f"{sweep}: time with a parameter by bank, over without",
            repeats,
            [sweep, "--system", system],
            ["--set", setting],
        )

    sweep = str(scratch / "unshared.yaml")
    Path(sweep).write_text(
        stressgrid("sweeps", "bench-cascade").replace("model: cascade", "model: coupled")
        + "  recovery: 0.4\n  volatility: 0.5\n"
    )
    time_ratio(
        scratch,
        "joint coupling, over sequential with no cascade shared",
        repeats,
        [sweep, "--system", system],
        ["--set", "coupling=joint"],
    )
    for sweep in ("bench-cascade", "bench-neva"):
        time_ratio(
            scratch,
            f"{sweep}: time under mixed, over f32",
            repeats,
            [sweep, "--system", system, "--precision", "f32"],
            ["--precision", "mixed"],
        )


def capital(scratch: Path, systems: list[Path], repeats: int) -> None:
    for sweep in ("bench-cascade", "bench-neva", "bench-coupled"):
        plain: list[object] = [sweep, "--system", systems[0], "--format", "none"]
        time_ratio(scratch, f"{sweep}: time with `by: country`, over without", repeats, plain, ["--set", "by=country"])
        plain += ["--set", "path=[eba-adverse]", *range_flag("shock", 0, 0.05, 316 if "cascade" in sweep else 46)]
        three: list[object] = ["--set", "path=[eba-adverse, eba-adverse, eba-adverse]"]
        time_ratio(scratch, f"{sweep}: a path of three periods, over one", repeats, plain, three)
    out = scratch / "answer"
    stressgrid(
        "contributions", "capital-review", "--system", systems[-1], "--set", "shock=0.025", "--out", out, "--force"
    )
    manifest = json.loads((out / "run.json").read_text())
    show(f"contributions on {systems[-1].name}: {manifest['seconds_total']:.2g} s", manifest["findings"]["notes"][1])


def searches(scratch: Path, system: Path) -> None:
    by_country = "scenario: {each: country}"
    two = "scenario: [south, eba-adverse]"
    asked = [
        (
            f"{{model: cascade, {by_country}, parameters: {{depth: 5}}}}",
            "worst --maximise fire_sale_loss --initial-loss 2% --max-weight 0.2",
        ),
        (
            f"{{model: neva, {by_country}, parameters: {{recovery: 0.3, volatility: 0.7}}}}",
            "worst --maximise second_round_loss --initial-loss 10% --max-weight 0.2",
        ),
        (
            f"{{model: neva, {two}, parameters: {{shock: 0.15, recovery: 0.4, volatility: [0.5, 1]}}}}",
            "recapitalise --until defaults<=0",
        ),
        (
            f"{{model: cascade, {two}, parameters: {{shock: 0.08, depth: [1, 5]}}}}",
            "recapitalise --until fire_sale_loss<=20000",
        ),
    ]
    for text, question in asked:
        (scratch / "asked.yaml").write_text(text)
        command, *flags = question.split()
        stressgrid(
            command,
            scratch / "asked.yaml",
            *flags,
            "--system",
            system,
            "--out",
            scratch / "answer",
            "--force",
            "--backend",
            "cpu",
        )
        manifest = json.loads((scratch / "answer/run.json").read_text())
        show(f"{command}, {manifest['model']}: {manifest['seconds_total']:.2g} s", manifest["findings"]["notes"][0])
