"""The installed product, away from the checkout."""

import os
import re
import subprocess

import pytest
from helpers import ROOT


def call(*words, **more):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    call("cmake", "--install", build, "--prefix", folder)
    return folder


def test_the_package_runs_the_main_job(build, tmp_path):
    call("cpack", "--config", build / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert "libcairo2" in depends and "libnetcdf" in depends and "cublas" not in depends
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    call(tmp_path / "root/usr/bin/stressgrid", "demo", cwd=tmp_path)
    for picture in [
        "cont-schaanning-surfaces/figures/r2-surface.png",
        "roncoroni-heatmaps/figures/total_loss-heatmap.png",
    ]:
        assert (tmp_path / "results" / picture).stat().st_size > 20000


def test_example_builds_both_ways(prefix, tmp_path):
    example = ROOT / "docs/example"
    (library,) = prefix.glob("lib*/libstressgrid.so")
    flags = call(
        "pkg-config",
        "--cflags",
        "--libs",
        "stressgrid",
        env=os.environ | {"PKG_CONFIG_PATH": str(library.parent / "pkgconfig")},
    )
    call(
        "cc",
        "-std=c11",
        "-Wall",
        "-Werror",
        example / "example.c",
        *flags.split(),
        f"-Wl,-rpath,{library.parent}",
        "-o",
        tmp_path / "by_hand",
    )
    call("cmake", "-S", example, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    for program in ["by_hand", "example"]:
        assert call(tmp_path / program).splitlines()[0] == "recovery 0: total loss 8"


def test_only_the_header_is_exported(prefix):
    (library,) = prefix.glob("lib*/libstressgrid.so")
    exported = {line.split()[-1] for line in call("nm", "-D", "--defined-only", library).splitlines()}
    declared = set(re.findall(r"(stressgrid_\w+)\(", (prefix / "include/stressgrid.h").read_text())) - {
        "stressgrid_rows_callback"
    }
    assert exported == declared


def test_manual_completion_and_sweeps(prefix):
    assert r"\-\-resume" in (prefix / "share/man/man1/stressgrid.1").read_text()
    script = f"source {prefix}/share/bash-completion/completions/stressgrid; COMP_WORDS=(stressgrid run --backend c); COMP_CWORD=3; _stressgrid; echo ${{COMPREPLY[@]}}"
    assert call("bash", "-c", script).split() == ["cuda", "cpu"]
    assert (prefix / "share/stressgrid/sweeps/four-axis.yaml").exists()
