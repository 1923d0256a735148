from pathlib import Path

import pytest

import hostsim
from tests.helpers import SMALL, assert_same_values, provenance, read_table


@pytest.mark.parametrize("workers", [1, 2])
def test_a_folder_per_job_and_a_row_per_job_and_replicate(cli, workers):
    swept = "landscape=checkerboard,half-and-half dispersal.mu=range(0.6,0.8,0.1)"
    cli("-m", swept, SMALL, f"replicates=2 workers={workers} out=sweep").succeeded()
    assert {path.name for path in Path("sweep").glob("[0-9]*")} == {"0", "1", "2", "3"}
    assert provenance("sweep")["status"] == "complete"

    expected = []
    jobs = [(name, mu) for name in ("checkerboard", "half-and-half") for mu in ("0.6", "0.7")]
    for number, (landscape, mu) in enumerate(jobs):
        folder = Path("sweep", str(number))
        alone = hostsim.simulate(f"landscape={landscape} dispersal.mu={mu} {SMALL} replicates=2")
        assert_same_values(hostsim.load(folder), alone)
        assert provenance(folder)["status"] == "complete"
        labels = {"job": str(number), "landscape": landscape, "dispersal.mu": mu}
        expected += [labels | row for row in read_table(folder / "summary.csv")]
    assert len(expected) == 8
    assert read_table("sweep/summary.csv") == expected


def test_a_sweep_of_one_job_is_still_a_sweep(cli):
    cli(SMALL, "-m out=sweep").succeeded()
    assert len(read_table("sweep/summary.csv")) == 1
    assert hostsim.load("sweep/0").sizes["x"] == 7


def test_a_key_that_a_job_lacks_is_an_empty_cell(cli):
    cli(SMALL, "-m landscape=uniform,checkerboard landscape.contrast=1,2 out=sweep").succeeded()
    cells = [row["landscape.contrast"] for row in read_table("sweep/summary.csv")]
    assert [cell and float(cell) for cell in cells] == ["", 1, 2]


def test_swept_keys_are_dimensions_with_clean_labels(cli):
    swept = "landscape=uniform,checkerboard landscape.contrast=range(0.5,0.85,0.1)"
    cli("-m", swept, SMALL, "replicates=2 out=sweep").succeeded()
    result = hostsim.load("sweep")
    assert result.host_density.dims == (
        "landscape",
        "landscape.contrast",
        "replicate",
        "generation",
    )
    assert result["landscape.contrast"].values.tolist() == [0.5, 0.6, 0.7, 0.8]
    assert result.job.values.tolist() == [[0, 0, 0, 0], [1, 2, 3, 4]]
    for landscape, own in (("uniform", ""), ("checkerboard", "landscape.contrast=0.7")):
        cell = result.sel({"landscape": landscape, "landscape.contrast": 0.7})
        alone = hostsim.simulate(f"landscape={landscape} {own} {SMALL} replicates=2")
        for name in ("host_mean", "outcome", "parasitoid_density"):
            assert cell[name].values.tolist() == alone[name].values.tolist()


def test_smaller_jobs_are_padded(cli):
    cli("grid.size=4 -m generations=3,5 replicates=1,2 out=sweep").succeeded()
    present = hostsim.load("sweep").host_density.notnull().sum(["replicate", "generation"])
    assert present.values.tolist() == [[4, 8], [6, 12]]


def test_labels_of_every_type(cli):
    swept = (
        "growth.capacity=null,50 dispersal.include_home=true,false grid.boundary=mirror,periodic"
    )
    cli("-m", swept, SMALL, "out=sweep").succeeded()
    cell = {"growth.capacity": 50, "dispersal.include_home": False, "grid.boundary": "mirror"}
    assert hostsim.load("sweep").job.sel(cell) == 6


def test_export_is_tidy(cli, refused):
    cli("-m landscape=uniform,ephemeral", SMALL, "replicates=2 out=sweep").succeeded()
    cli("export sweep").succeeded()
    rows = read_table("sweep/series.csv")
    assert len(rows) == 2 * 2 * 13
    assert [rows[-1][key] for key in ("landscape", "replicate", "generation")] == [
        "ephemeral", "1", "12"
    ]  # fmt: skip
    assert float(rows[-1]["host_density"]) == hostsim.load("sweep/1").host_density[1, 12]
    assert (rows[0]["habitat_share"], rows[26]["habitat_share"]) == ("", "1.0")

    cli("export sweep/1 out=one.csv").succeeded()
    assert list(read_table("one.csv")[0])[:3] == ["replicate", "generation", "host_density"]
    assert "exists" in refused("export sweep out=one.csv")


def test_users_text_stays_text(cli):
    names = "=1+[bold]a.yaml", "@b.yaml"
    for seed, name in enumerate(names):
        Path(name).write_text(f"seed: {seed}")
    ran = cli(SMALL, ["-m", f"scenario='{names[0]}','{names[1]}'", "out=sweep"]).succeeded()
    assert names[0] in ran.stdout
    cli("export sweep").succeeded()
    for table in ("summary", "series"):
        assert {row["scenario"] for row in read_table(f"sweep/{table}.csv")} == {
            f"'{name}" for name in names
        }


def test_export_neither_overwrites_nor_passes_a_part_for_the_whole(cli, refused):
    cli("-m seed=1,2", SMALL, "out=sweep").succeeded()
    cli("export sweep/0").succeeded()
    cli("export sweep/0").succeeded()
    Path("sweep/0/series.csv").write_text("edited")
    assert "never overwritten" in refused("export sweep/0")
    for folder in ("sweep", "sweep/1"):  # as kill -9 leaves them
        record = Path(folder, "provenance.json")
        record.write_text(record.read_text().replace('"complete"', '"running"'))
    assert "not complete" in refused("export sweep")
    assert "1 of 2 jobs" in cli("export sweep out=part.csv").succeeded().stdout
    shown = cli("show sweep").succeeded().stdout
    assert "stopped" in shown
    assert "hostsim resume sweep" in shown
