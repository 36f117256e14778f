"""A build without pictures, workbooks and NetCDF computes as ever, and says what it lacks."""

import pytest
from helpers import ROOT, Program
from test_install import call


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bare")
    left_out = [f"-DSTRESSGRID_{name}=OFF" for name in ("PICTURES", "WORKBOOKS", "NETCDF", "CUDA")]
    quick = ["-DSTRESSGRID_VECTOR_ISAS=", "-DCMAKE_BUILD_TYPE=None", "-DSTRESSGRID_WERROR=ON"]
    call("cmake", "-S", ROOT, "-B", folder, "-G", "Ninja", *left_out, *quick)
    call("cmake", "--build", folder, "--target", "command")
    return Program(folder, folder)


def test_it_runs_and_another_build_draws(bare, sg):
    run = bare.run("four-axis", "--set", "shock=0.1", plots=True)
    assert "built without pictures" in run.stderr and (run.results.status == "ok").all()
    assert (run.folder / "report.html").exists() and not (run.folder / "figures").exists()
    sg("plot", run.folder)
    assert list((run.folder / "figures").glob("*.png"))


def test_it_names_what_it_lacks(bare):
    assert "built without NetCDF" in bare.run("four-axis", "--format", "netcdf", status=1).stderr
    assert "built without workbooks" in bare("check", ROOT / "tests/release-2/system.xlsx", status=1).stderr
    assert "does not have avx2" in bare.run("four-axis", "--isa", "avx2", status=1).stderr
