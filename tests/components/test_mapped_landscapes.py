"""Landscapes that are generated, or read from a map."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio

import hostsim
from hostsim import theory
from hostsim.components.dispersal.kernel_shapes import quadrant
from tests import twin
from tests.components.test_kernel import scattered
from tests.helpers import assert_same_values
from tests.twin import BOUNDARIES, assert_close, engine_step

MAP = "landscape=raster landscape.path=map.asc generations=6"
GRID = (
    "ncols 3\nnrows 2\nxllcenter 105\nyllcenter 205\ncellsize 10\nNODATA_value -1\n1 2 -1\n3 3 5\n"
)


@pytest.fixture(autouse=True)
def small_map(cli):
    Path("map.asc").write_text(GRID)


def start(overrides):
    return hostsim.simulate(f"{overrides} generations=0")


def test_stripes_and_blocks():
    stripes = start("landscape=stripes landscape.width=2 grid.size=5").fecundity
    assert stripes.values.tolist() == [[2.4, 2.4, 1.6, 1.6, 2.4]] * 5
    y, x = np.indices((14, 14))
    blocks = start("landscape=checkerboard landscape.block=3 grid.size=14").high_quality
    assert (blocks.values == ((x // 3 + y // 3) % 2 == 0)).all()


def test_a_random_landscape_has_its_share_and_is_new_for_each_replicate():
    alike = []
    for clustering in (0, 1, 6, 1e4):
        keys = f"landscape=random landscape.share=0.3 landscape.clustering={clustering}"
        high = start(f"{keys} replicates=3").high_quality.values
        assert high.sum(axis=(1, 2)).tolist() == [1080] * 3
        assert (high[0] != high[1]).any()
        assert (start(keys).high_quality.values[0] == high[0]).all()
        alike.append((high[..., 1:] == high[..., :-1]).mean())
    assert alike[0] == pytest.approx(0.3**2 + 0.7**2, abs=0.02)
    assert 0.7 < alike[1] < alike[2] <= alike[3]


def test_each_replicate_runs_on_the_landscape_stored_for_it():
    keys = "dispersal=none init=uniform init.parasitoids=0 generations=1 replicates=3 workers=1"
    result = hostsim.simulate(f"landscape=random {keys}")
    assert_close(result.final_hosts, 10 * result.fecundity)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("", [1, 2, np.nan, 3, 3, 5]),
        ("landscape.range=[1.2,2.8]", [1.2, 1.6, np.nan, 2, 2, 2.8]),
        ("landscape.classes={1:4,3:0} landscape.default=1.5", [4, 1.5, np.nan, 0, 0, 1.5]),
    ],
)
def test_cells_become_fecundities(keys, expected):
    np.testing.assert_allclose(start(f"{MAP} {keys}").fecundity.values.ravel(), expected)


def test_a_class_has_its_own_capacity():
    Path("classes.csv").write_text(
        "Code;Name;Fecundity;Capacity\n1;a;2,5;40\n2;b;2;0\n3;c;2;\n5;d;3;7\n"
    )
    keys = "landscape.classes=classes.csv growth.capacity=90 dispersal=none"
    keys += " init=uniform init.parasitoids=0"
    result = hostsim.simulate(f"{MAP} {keys} generations=90")
    assert_close(result.final_hosts[0], [[40, 0, 0], [90, 90, 7]])
    assert_close(result.capacity, result.final_hosts[0])
    assert_close(result.host_density[0, -1], 227 / 5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("landscape.path=null", "needs a map"),
        ("landscape.path=none.asc", "can't read none.asc"),
        ("landscape.classes={1:2}", "row 1, column 2 (x=1, y=0): its code is not in"),
        ("landscape.classes={1:-2}", "class 1, column fecundity=-2"),
        ("landscape.classes={1:2} landscape.range=[1,2]", "both"),
        ("landscape.default=2", "set that too"),
        ("landscape.range=[1]", "two numbers"),
        ("init=point init.x=2 init.y=0", "no-data"),
        ("interventions=[{generation:1,x:2,y:0,hosts:1}]", "no-data"),
    ],
)
def test_bad_input(refused, keys, words):
    assert words in refused(MAP, keys)


def holed(shape):
    """The settings of an even landscape with holes, and a state on it."""
    inside = np.random.default_rng(1).random(shape) > 0.3
    np.save("holed.npy", np.where(inside, 2, np.nan))
    state = [each * inside for each in twin.random_state(shape, hosts=300, empty=0.6)]
    return {"landscape": "raster", "landscape.path": "holed.npy", "attack": "even"}, inside, state


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("mu", [0, 1])
@pytest.mark.parametrize("dispersal", ["nearest", "kernel"])
def test_a_move_to_no_data_dies_or_stays_home(boundary, mu, dispersal):
    land, inside, state = holed((9, 6))
    h, f = engine_step({"attack": "even"}, *state)
    keys = {"dispersal": dispersal, "grid.boundary": boundary, "dispersal.mu": mu}
    keys |= {"dispersal.host_rate": 0.4, "dispersal.parasitoid_rate": 0.4}
    weights = np.full((2, 2), 1 / 9)
    if dispersal == "kernel":
        keys, weights = keys | {"dispersal.shape": "gaussian"}, quadrant("gaussian", 1)
    for actual, young, pull in zip(engine_step(land | keys, *state), (h, f), (0, mu), strict=True):
        assert_close(
            actual, 0.6 * young + scattered(0.4 * young, h, pull, weights, boundary, inside), 1e-9
        )


@pytest.mark.parametrize("dispersal", ["rings", "pooled"])
@pytest.mark.parametrize("boundary", ["mirror", "absorbing"])
def test_no_data_costs_only_under_absorbing(dispersal, boundary):
    land, inside, _ = holed((12, 9))
    state = 300.0 * inside, 2.0 * inside
    keys = {"dispersal": dispersal, "grid.boundary": boundary}
    keys |= {"dispersal.host_reach": 6} if dispersal == "rings" else {}  # rings enough for all
    after = np.array(engine_step(land | keys, *state))
    assert not after[:, ~inside].any()
    kept = after.sum(axis=(1, 2)) / np.sum(engine_step({"attack": "even"}, *state), axis=(1, 2))
    assert (
        (kept < 0.95).all()
        if (dispersal, boundary) == ("rings", "absorbing")
        else np.allclose(kept, 1)
    )


def test_a_pool_on_a_map_settles_where_theory_says():
    model = f"{MAP} dispersal=pooled attack=negative-binomial generations=500"
    assert hostsim.simulate(model).final_hosts.sum() == pytest.approx(theory.stability(model).hosts)


@pytest.mark.parametrize("sweep", ["", "-m landscape.range=[1,2],[2,3]"])
def test_a_folder_reruns_from_its_own_copies(cli, refused, sweep):
    Path("plan.csv").write_text("generation,parasitoids\n2,5\n")
    cli(MAP, sweep, "interventions=plan.csv out=run").succeeded()
    Path("map.asc").unlink()
    Path("plan.csv").write_text("generation,parasitoids\n2,50\n")
    shutil.move("run", "moved")
    run = Path("moved/1" if sweep else "moved")
    for folder in {Path("moved"), run}:
        assert "identical" in cli(f"rerun {folder}").succeeded().stdout
    assert_same_values(hostsim.simulate(f"scenario={run}/config.yaml"), hostsim.load(run))

    config = run / "config.yaml"
    config.write_text(
        config.read_text().replace("interventions: inputs/", "interventions: ../plan.csv #")
    )
    assert "own inputs" in refused(f"rerun {run}")


@pytest.mark.parametrize("source", ["map.asc", "map.tif"])
def test_a_gis_puts_exported_maps_where_the_source_was(cli, source):
    with rasterio.open("map.asc") as grid:
        form = grid.meta | {"driver": "GTiff", "crs": "EPSG:3035"}
        with rasterio.open("map.tif", "w", **form) as tiff:
            tiff.write(grid.read())
    Path("map.prj").write_text(rasterio.CRS.from_epsg(3035).to_wkt())
    cli(MAP, f"landscape.path={source} replicates=2 out=run").succeeded()
    cli("export run").succeeded()
    for suffix in ("asc", "tif"):
        with rasterio.open(f"run/host_mean_map.{suffix}") as exported:
            assert (tuple(exported.bounds), exported.crs.to_epsg()) == ((100, 200, 130, 220), 3035)
            means = exported.read(1, masked=True)
        assert means.mask.tolist() == [[False, False, True], [False] * 3]
        assert_close(means.filled(0), hostsim.load("run").host_mean_map.mean("replicate"), 1e-6)
