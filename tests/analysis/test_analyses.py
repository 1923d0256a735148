"""Each on a made-up input with a known answer."""

import itertools

import numpy as np
import pytest
import xarray as xr

import hostsim
from hostsim import analysis

FRAMES = ("replicate", "frame", "y", "x")


def made_up(hosts, parasitoids=None, step=1, **maps):
    """From arrays (frame, y, x)."""
    frames = {"hosts": hosts, "parasitoids": hosts if parasitoids is None else parasitoids}
    data = {name: (FRAMES, np.array([values], float)) for name, values in frames.items()}
    result = xr.Dataset(data | {name: (("y", "x"), v) for name, v in maps.items()})
    means = {f"{name[:-1]}_mean_map": result[name].mean("frame") for name in frames}
    return result.assign(means).assign_coords(frame=step * np.arange(len(hosts)), replicate=[0])


def test_an_additive_landscape_takes_each_site_from_its_own_run():
    high = made_up([[[1, 100]], [[3, 100]]], [[[4, 9]], [[4, 9]]])
    low = made_up([[[50, 1]], [[50, 3]]], [[[7, 2]], [[7, 2]]])
    joined = analysis.additive_landscape(high, low, [[True, False]]).isel(replicate=0)
    assert joined.host_mean_map.values.tolist() == [[2, 2]]
    assert (joined.host_cv, joined.parasitoid_cv, joined.parasitoids_per_host) == (0.5, 0, 1.5)
    with pytest.raises(hostsim.BadInput, match="one grid"):
        analysis.additive_landscape(high, low, [[True]])


def test_means_and_transects_leave_out_what_is_outside():
    land = {"fecundity": [[2, 2], [1, np.nan]], "high_quality": [[True, True], [False, False]]}
    result = made_up([[[1, 3], [8, 0]]], **land).isel(replicate=0)
    assert analysis.means_by_quality(result).hosts.to_series().to_dict() == {"high": 2, "low": 8}
    assert analysis.transect(result).hosts.values.tolist() == [4.5, 3]
    assert analysis.transect(result, y=0).hosts.values.tolist() == [1, 3]


def test_each_site_has_its_own_period():
    periods, t = np.array([[2, 7.3, 25, np.inf]]), np.arange(200)[:, None, None]
    waves = 5 + np.cos(2 * np.pi * t / periods) + 0.3 * np.cos(2 * np.pi * t * 3 / periods)
    found = analysis.dominant_period(made_up(waves, step=3))[0]
    np.testing.assert_allclose(found, [[6, 21.9, 75, np.nan]], rtol=0.01)


def test_coexistence_has_wilsons_interval():
    outcomes = [["coexist"] * 8 + ["extinct", "hosts-only"], [""] * 10]
    found = analysis.coexistence(xr.Dataset({"outcome": (("job", "replicate"), outcomes)}))
    estimates = found[["probability", "low", "high"]].to_dataarray().T
    np.testing.assert_allclose(estimates, [[0.8, 0.4902, 0.9433], [np.nan] * 3], atol=1e-4)


def test_occupancy_sorts_every_site():
    result = made_up([[[1, 1, 1, 0, 0, 0, 0, 0]]], [[[1, 0, 0, 2, 0, 0, 0, 0]]])
    result["habitat"] = (FRAMES, [[[[True] * 5 + [False] * 3]]])
    shares = {name: 8 * share.item() for name, share in analysis.occupancy(result).items()}
    assert shares == {
        "both": 1,
        "hosts_only": 2,
        "parasitoids_only": 1,
        "vacant": 1,
        "no_habitat": 3,
    }


def test_a_patch_is_empty_below_a_tenth_of_the_mean():
    sites = [[90] * 8, [0, 0, 0, 50, 1, 50, 50, 50], [0] * 8]
    result = made_up(np.transpose(sites)[:, None])
    assert analysis.time_empty(result).values.tolist() == [[[0, 2, 8]]]
    with pytest.raises(hostsim.BadInput, match="frame_step"):
        analysis.time_empty(result.isel(frame=slice(0, None, 2)))


def test_synchrony_is_the_mean_correlation_of_all_pairs():
    frames = np.random.default_rng(0).random((12, 3, 5))
    frames[:, 0, 0] = 4
    by_distance = {}
    for a, b in itertools.product([*np.ndindex(3, 5)][1:], repeat=2):
        correlation = np.corrcoef(frames[:, *a], frames[:, *b])[0, 1]
        by_distance.setdefault(round(np.hypot(*np.subtract(a, b))), []).append(correlation)
    expected = [np.mean(by_distance[distance]) for distance in sorted(by_distance)]
    np.testing.assert_allclose(analysis.synchrony(made_up(frames))[0], expected, atol=1e-12)


def test_the_chance_to_be_lowest_uses_the_pairing():
    shared = np.random.default_rng(0).normal(size=30)
    values = xr.DataArray([shared, shared + 0.01, shared], dims=("plan", "replicate"))
    assert analysis.chance_lowest(values, "plan", 200).values.tolist() == [0.5, 0, 0.5]
    assert analysis.chance_lowest(values[:, :2], "plan").isnull().all()
