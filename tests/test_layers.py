"""The shape of the source: who may include whom."""

import re
from graphlib import TopologicalSorter

from helpers import ROOT

LAYERS = ["kernels", "host/os", "host/cuda", "host/core", "host/files", "host/pictures", "host/run", "host/fronts"]
SOURCES = sorted(
    path.relative_to(ROOT).as_posix()
    for folder in ("kernels", "host")
    for path in (ROOT / folder).rglob("*")
    if path.suffix in (".c", ".h", ".cpp", ".cu", ".cuh")
)


def includes(source):
    return re.findall(r'^#\s*include "((?:kernels|host|tests)/[^"]+)"', (ROOT / source).read_text(), re.MULTILINE)


def layer(path):
    return next(k for k, name in enumerate([*LAYERS, ""]) if path.startswith(name))


def folder(path):
    return path.rpartition("/")[0]


def test_every_file_is_in_a_layer():
    assert len(SOURCES) > 100 and not [source for source in SOURCES if layer(source) == len(LAYERS)]


def test_no_include_points_upwards():
    assert not [(source, header) for source in SOURCES for header in includes(source) if layer(header) > layer(source)]


def test_no_folders_include_each_other():
    graph = {}
    for source in SOURCES:
        graph.setdefault(folder(source), set()).update({folder(h) for h in includes(source)} - {folder(source)})
    TopologicalSorter(graph).prepare()


def test_no_modules_include_each_other():
    """A module is a header with the source of its name. Arenas and errors are one: a failure closes an arena."""

    def module(path):
        return path.rpartition(".")[0].replace("base/arena", "base/errors")

    graph = {}
    for source in SOURCES:
        graph.setdefault(module(source), set()).update(
            {module(header) for header in includes(source)} - {module(source)}
        )
    TopologicalSorter(graph).prepare()


def test_the_reference_shares_no_arithmetic():
    for source in SOURCES:
        for header in includes(source) if "/reference" in source and source.startswith("kernels/") else []:
            assert re.search(r"/reference|/(job|books|accounts|random|columns)\.h$", header), (source, header)


def test_each_header_says_what_it_is_for():
    headers = [source for source in SOURCES if source.endswith("h")]
    assert not [header for header in headers if not (ROOT / header).read_text().startswith(("/* ", "// "))]


def test_only_the_models_know_a_model_by_name():
    for source in SOURCES:
        if source.startswith("host/") and not source.startswith(("host/core/models", "host/fronts")):
            assert not re.search(
                r'(cascade|neva|coupled|equilibrium|accounting|bail_in|debtrank)_model|kernels/\w+/columns|"(total_loss|amplification|r2|slope)"',
                (ROOT / source).read_text(),
            ), source


def test_the_shared_kernel_code_includes_no_model():
    models = {path.parent.name for path in ROOT.glob("kernels/*/columns.h")}
    assert models == set(re.findall(r"(?m)^    X\((\w+)\)", (ROOT / "host/core/models/all.c").read_text()))
    for source in SOURCES:
        if source.startswith("kernels/") and source.split("/")[1] not in models:
            assert not [header for header in includes(source) if header.split("/")[1] in models], source


def test_only_the_os_layer_calls_the_operating_system():
    headers = (
        r"<(unistd|pthread|semaphore|dlfcn|fcntl|dirent|signal|sched|locale|windows|io|sys/\w+)\.h>|_GNU_SOURCE|_WIN32"
    )
    assert {folder(source) for source in SOURCES if re.search(headers, (ROOT / source).read_text())} == {"host/os"}


def test_every_hook_of_a_tile_program_is_documented():
    hooks = {
        hook
        for source in SOURCES
        if source.startswith(("kernels/cpu", "kernels/cuda"))
        for hook in re.findall(r"\b(?:PROGRAM_[A-Z_]+|program_[a-z_]+(?=\())", (ROOT / source).read_text())
    }
    manual = (ROOT / "kernels/common/program.h").read_text().split("*/")[0]
    assert len(hooks) > 10 and {hook for hook in hooks if f"*   {hook}" not in manual} == {
        "PROGRAM_HEADER",
        "PROGRAM_SYMBOL",
    }
