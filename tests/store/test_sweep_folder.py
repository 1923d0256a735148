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
