"""Other platforms: a bare Windows build, which this makes, and whichever archives tools/release has left in dist."""

import re
import shutil
import signal
import subprocess
import tarfile
import zipfile

import pytest
from helpers import ROOT, Program, assert_close, check_cases, steps
from test_install import call
from test_runs import start, wait_for_size

RELEASES = ["linux-x86_64", "linux-aarch64", "windows-x86_64"]
ARM_ROOT = ROOT / "build-release/linux-aarch64/tools/aarch64-conda-linux-gnu/sysroot"
RUNNERS = {"linux-x86_64": [], "linux-aarch64": ["qemu-aarch64-static", "-L", ARM_ROOT], "windows-x86_64": ["wine"]}


def unpack(name, folder):
    """Returns the folder that has bin."""
    if name == "bare":
        if not (shutil.which("wine") and any(map(shutil.which, ["micromamba", "mamba", "conda"]))):
            pytest.skip("building for Windows needs micromamba, mamba or conda, and running there needs Wine")
        call(ROOT / "tools/release", "--bare", "windows-x86_64")
        return shutil.copytree(ROOT / "build-release/windows-x86_64/bare", folder / "bare")
    archives = list(ROOT.glob(f"dist/stressgrid-*-{name}.*"))
    if not archives:
        pytest.skip(f"run tools/release {name} first")
    with (zipfile.ZipFile if "windows" in name else tarfile.open)(archives[0]) as archive:
        archive.extractall(folder)
    return next(folder.iterdir())


@pytest.fixture(scope="module")
def launcher(tmp_path_factory):
    """Makes a script that runs a platform's command, from a folder with a space and an accent in its name."""
    made = {}

    def launch(name):
        if name not in made:
            folder = tmp_path_factory.mktemp("platform") / "a café"
            folder.mkdir()
            (program,) = unpack(name, folder).glob("bin/stressgrid*")
            words = " ".join(f"'{word}'" for word in [*RUNNERS.get(name, ["wine"]), program])
            settings = f"LC_ALL=C.UTF-8 WINEDEBUG=-all WINEPREFIX='{tmp_path_factory.getbasetemp()}/wine'"
            made[name] = folder.parent / "stressgrid"
            made[name].write_text(f'#!/bin/sh\nexport {settings}\nexec {words} "$@"\n')
            made[name].chmod(0o755)
            call(made[name], "--version")
        return made[name]

    return launch


@pytest.fixture
def other(request, launcher, build, tmp_path):
    (tmp_path / "année 日本").mkdir()
    program = Program(build, tmp_path / "année 日本")
    program.path = launcher(request.param)
    return program


def on(*names):
    return pytest.mark.parametrize("other", names, indirect=True)


@on("bare", *RELEASES)
def test_the_same_banks_and_draws(other, sg):
    for program in (other, sg):
        program("generate", "made", "--version", 3, "--banks", 9)
    for file in (sg.folder / "made").iterdir():
        assert file.read_bytes() == (other.folder / "made" / file.name).read_bytes()
    parameters = {"shock": {"distribution": "uniform", "from": 0, "to": 0.2}, "depth": steps(0.1, 10, 7, scale="log")}
    sweep = {"model": "coupled", "system": "made", "scenario": "south", "draws": 9, "parameters": parameters}
    theirs, ours = (program.run(sweep).results for program in (other, sg))
    assert theirs[["depth", "shock", "defaults"]].equals(ours[["depth", "shock", "defaults"]])
    assert_close(theirs.total_loss, ours.total_loss)


@on("bare")
def test_one_shared_case(other, shared):
    check_cases(other, shared, shared / "cases-liquidity/options")


@on(*RELEASES)
def test_every_shared_case(other, shared):
    check_cases(other, shared, *sorted(shared.glob("cases*/*/")))


@on("bare", *RELEASES)
@pytest.mark.parametrize("theirs_first", [True, False])
def test_a_run_is_interrupted_on_one_and_finished_on_the_other(other, sg, theirs_first):
    first, second = (other, sg) if theirs_first else (sg, other)
    grid = {"shock": steps(0, 0.3, 300 if theirs_first else 1500), "recovery": steps(0, 1, 300)}
    banks = {"synthetic": {"banks": 5, "markets": 2}}
    sweep, out = (
        sg.sweep({"model": "neva", "system": banks, "scenario": "south", "parameters": grid}),
        other.fresh("out"),
    )
    slowly = ["--backend", "reference", "--threads", "1"]
    process = start(first, sweep, out, *slowly)
    wait_for_size(process, out / "results.csv.partial", 10000)
    process.send_signal(signal.SIGSTOP)
    refused = first("run", sweep, "--out", out, "--force", status=2).stderr
    process.send_signal(signal.SIGINT)
    process.send_signal(signal.SIGCONT)
    assert "another run is writing" in refused and "--resume" in process.communicate()[1]
    second("run", sweep, "--out", out, "--no-plots", "--resume", *slowly[:2])
    whole = sg.run(sweep)
    assert_close(type(whole)(out, "").results.total_loss, whole.results.total_loss, 1e-8)


@on("bare", "windows-x86_64")
def test_windows_paths(other):
    other("generate", "deep\\er\\" + "long" * 40 + "\\" + "name" * 30, "--banks", 3)
    assert len(list(other.folder.glob("deep/er/*/*/banks.csv"))) == 1
    other("generate", "Z:" + str(other.folder / "own").replace("/", "\\"), "--banks", 3)
    assert (
        "holds a system" in other("run", "four-axis", "--system", "own", "--out", ".\\OWN", "--force", status=2).stderr
    )


@on(*RELEASES)
def test_figures_and_workbooks(other):
    shutil.copy(ROOT / "tests/release-2/system.xlsx", other.folder / "bilan détaillé.xlsx")
    run = other.run("all-assets", "--system", "bilan détaillé.xlsx", plots=True)
    assert "font" not in run.stderr.lower() and (run.folder / "report.html").exists()
    assert "LiberationSans" in call("pdffonts", next(run.folder.glob("figures/*.pdf")))


@on("bare")
def test_a_bare_build_names_what_it_lacks(other, sg):
    run = other.run("four-axis", "--set", "shock=0.1", plots=True)
    assert "built without pictures" in run.stderr and (run.results.status == "ok").all()
    assert (run.folder / "report.html").exists() and not (run.folder / "figures").exists()
    sg("plot", run.folder)
    assert list((run.folder / "figures").glob("*.png"))
    assert "built without NetCDF" in other.run("four-axis", "--format", "netcdf", status=1).stderr
    assert "built without workbooks" in other("check", ROOT / "tests/release-2/system.xlsx", status=1).stderr
    assert "does not have avx2" in other.run("four-axis", "--isa", "avx2", status=1).stderr
    assert "WSL2" in other("devices").stdout


@pytest.mark.parametrize("name", RELEASES[:2])
def test_linux_needs_only_an_old_glibc(name, tmp_path):
    folder = unpack(name, tmp_path)
    assert next(ROOT.glob(f"dist/*-{name}.tar.gz")).stat().st_size < 40e6
    for file in [folder / "bin/stressgrid", *folder.glob("lib/*.so")]:
        facts = subprocess.run(["readelf", "-dV", file], check=True, capture_output=True, text=True).stdout
        assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", facts))) <= 28 and str(ROOT) not in facts
        needed = re.findall(r"Shared library: \[(.*?)[.-]", facts)
        assert set(needed) <= {
            "libc",
            "libm",
            "libdl",
            "librt",
            "libpthread",
            "libresolv",
            "libstressgrid",
            "libgcc_s",
            "ld",
        }
