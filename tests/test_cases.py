"""The cases with independent expected results, the published numbers, and the shipped sweeps."""

import pytest
from helpers import ROOT, assert_close, check_cases

SHIPPED = sorted(
    path.stem for path in (ROOT / "sweeps").glob("*.yaml") if not path.stem.startswith(("bench-", "eba2011"))
)
TABLE_A6 = {
    "DE": (192, 213, 198),
    "ES": (21, 21, 21),
    "FR": (327, 363, 338),
    "GB": (416, 439, 434),
    "IT": (438, 558, 477),
    "JP": (23, 27, 25),
    "US": (169, 187, 176),
    "Rest_of_the_world": (55, 63, 57),
}
TABLE_A7 = {
    "DE": (5, 40, 44, 41),
    "ES": (6, 3, 3, 3),
    "FR": (7, 48, 54, 50),
    "GB": (6, 75, 79, 78),
    "IT": (11, 41, 52, 44),
    "JP": (0, 77, 92, 84),
    "US": (3, 56, 62, 58),
    "Rest_of_the_world": (1, 39, 45, 41),
}


@pytest.mark.parametrize("options", ["--backend cpu", "--backend reference", "--backend cpu --isa portable"])
def test_shared_cases(sg, shared, options):
    check_cases(sg, shared, "--", *options.split())


def test_breuer_tables_as_published(sg, shared):
    names = ("eba_exposures_2016", "eba_impairments_2016", "bond_markets_2015")
    runs = []
    for flags in (["--as-published"], []):
        sg(
            "import",
            "syslosseval",
            *(shared / f"data/source/{name}.csv" for name in names),
            "--out",
            "system",
            "--force",
            *flags,
        )
        runs.append(
            sg.run(
                "breuer-tables",
                "--system",
                "system",
                "--set",
                "shock=1",
                "--set",
                "scenario=[adverse-2016, adverse-2017, adverse-2018]",
            )
        )
    for run, expected in zip(runs, [[16.1, 18.9], [8.7, 10.8]], strict=True):
        before = run.results.initial_loss[0] / run.banks.equity_before[:51].sum()
        assert [round(100 * share, 1) for share in (before, run.results.equity_loss_share[0])] == expected
    assets = runs[0].assets
    for country, published in TABLE_A6.items():
        rows = assets[assets.asset == f"bond-{country}"]
        # The one entry that rounds otherwise: Japan in 2017 is 0.00277 here, and 0.0027 in the paper.
        assert tuple(round(1e4 * d) for d in rows.discount) == ((23, 28, 25) if country == "JP" else published)
        assert tuple(round(100 * x) for x in [rows.discount_max.iloc[0], *rows.share_of_max]) == TABLE_A7[country]


def test_worked_examples(sg):
    indices = sg.csv("indices", ROOT / "docs/worked/seven-banks")
    assert (indices.eri.idxmax(), indices.ici.idxmax()) == (0, 1)
    assert list(sg.run(ROOT / "docs/worked/three-banks/sweep.yaml").banks.assets_after_shock.round(2)) == [
        3.29,
        4.19,
        3.45,
    ]


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_sweep_fits_the_default_system(sg, name):
    assert "warning" not in sg("check", name).stderr
    assert "passed" in sg.verify(name, "--sample", 2 if name.startswith("bj") else 12)


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_sweep_fits_real_data(sg, shared, name):
    funded = "model: liquidity" in (ROOT / f"sweeps/{name}.yaml").read_text()
    assert "passed" in sg.verify(name, "--sample", 12, "--system", shared / f"data/eba2016{'-funding' * funded}")


@pytest.mark.parametrize(
    ("sweep", "column", "checksum"),
    [("bench-cascade", "fire_sale_loss", 7.6514281225e10), ("bench-neva", "total_loss", 3.7274513393e10)],
)
def test_checksums_of_the_numpy_yardstick(sg, shared, sweep, column, checksum):
    assert_close(sg.run(sweep, "--system", shared / "data/eba2016").results[column].sum(), checksum)
