from datetime import datetime
from itertools import pairwise

from hostsim.sweep import pool
from tests.helpers import SMALL, provenance


def test_jobs_that_do_not_fit_side_by_side_take_turns(cli, monkeypatch):
    monkeypatch.setattr(pool, "usable_memory", lambda: pool.PARENT_BYTES + 1.5 * pool.WORKER_BYTES)
    cli("-m seed=range(4) workers=4 out=sweep").succeeded()
    records = [provenance(f"sweep/{n}") for n in range(4)]
    for before, after in pairwise(records):
        assert datetime.fromisoformat(before["finished"]) <= datetime.fromisoformat(
            after["started"]
        )


def test_a_bad_value_or_a_huge_job_anywhere_stops_all(refused):
    assert "dispersal.host_rate=1.5" in refused(SMALL, "-m dispersal.host_rate=0.5,1,1.5")
    assert "grid.size=1000000" in refused("-m grid.size=5,1000000")
    assert "1,000,000 jobs" in refused("-m seed=range(1000) generations=range(1000)")
