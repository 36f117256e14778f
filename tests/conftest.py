import os
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, SHARED, Program

NO_SHARED = "../shared is not here"


def pytest_addoption(parser):
    parser.addoption("--build", default=str(ROOT / "build"), help="the build folder under test")
    parser.addoption("--device", default="emulated", choices=["emulated", "real"])


def pytest_sessionfinish(session, exitstatus):
    """Tells CTest that a suite in which nothing ran was skipped."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if exitstatus == 0 and not reporter.stats.get("passed"):
        session.exitstatus = 77


def pytest_terminal_summary(terminalreporter):
    skipped = [report for report in terminalreporter.stats.get("skipped", []) if NO_SHARED in str(report.longrepr)]
    if skipped:
        terminalreporter.write_line(f"{len(skipped)} tests were SKIPPED because {NO_SHARED}", yellow=True)


@pytest.fixture(scope="session")
def build(request):
    return Path(request.config.getoption("--build")).resolve()


@pytest.fixture
def sg(build, tmp_path):
    return Program(build, tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip(NO_SHARED)
    return SHARED


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium")
    if not path:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=path, args=["--no-sandbox"])
        yield chromium
        chromium.close()


@pytest.fixture
def gpu(build, tmp_path, request):
    """The program with a GPU: the emulated one, or a real one under --device real."""
    program = Program(build, tmp_path, backend="cuda")
    if request.config.getoption("--device") == "real":
        listing = program("devices").stdout
        if "cuda device" not in listing:
            pytest.skip("no GPU: " + listing.splitlines()[-1])
        return program
    emulator = build / "tests/emulator"
    if not emulator.is_dir():
        pytest.skip("the emulated device needs the CUDA toolkit's headers")
    program.env["LD_LIBRARY_PATH"] = os.pathsep.join([str(emulator / "device"), str(emulator / "driver")])
    return program
