"""Both Reigada models as a plain numba loop with np.random, by the same rule of draws."""

import numba
import numpy as np

MODELS = {
    # size, probability, attack rate, beta, gamma, the two rates, the two reaches
    "patch-exploitation": (20, 1.0, 0.15, 0.05, 0.9, 0.5, 0.5, 3.61, 3.0),
    "ephemeral-resources": (50, 0.8, 0.34, 0.06, 0.3, 0.85, 0.4, 6.0, 6.0),
}


def rings(reach):
    """Offsets by distance, where each ring starts among them, and its radius."""
    span = range(-int(reach), int(reach) + 1)
    offsets = sorted((np.hypot(dy, dx).round(9), dy, dx) for dy in span for dx in span)
    offsets = np.array([offset for offset in offsets if 0 < offset[0] <= reach])
    radii, starts = np.unique(offsets[:, 0], return_index=True)
    return offsets[:, 1:].astype(np.int64), np.append(starts, len(offsets)), radii


@numba.njit(inline="always")
def mirror(position, size):
    return -position if position < 0 else min(position, 2 * size - 2 - position)


@numba.njit
def scatter(emigrants, arrived, resource, table, share, lost_on_empty):
    offsets, starts, radii = table
    size = len(arrived)
    for y in range(size):
        for x in range(size):
            left = emigrants[y, x]
            for ring in range(len(radii)):
                if left <= 0:
                    break
                parcel = share / radii[ring] * emigrants[y, x]
                for _ in range(starts[ring], starts[ring + 1]):
                    drawn = np.random.randint(starts[ring], starts[ring + 1])
                    j, i = mirror(y + offsets[drawn, 0], size), mirror(x + offsets[drawn, 1], size)
                    given = min(parcel, left)
                    if resource[j, i] > 0:
                        arrived[j, i] += given
                        left -= given
                    elif lost_on_empty:
                        left -= given
                    if left <= 0:
                        break


@numba.njit
def _run(model, host_rings, female_rings, generations, seed):
    size, probability, a, beta, gamma, host_rate, female_rate, _, _ = model
    np.random.seed(seed)
    hosts, females = np.zeros((size, size)), np.zeros((size, size))
    leaving, habitat = np.zeros((size, size)), np.ones((size, size))
    hosts[size // 2, size // 2], females[size // 2, size // 2] = 300, 4
    series = np.zeros((generations + 1, 2))
    for t in range(1, generations + 1):
        for y in range(size):
            for x in range(size):
                big_h, big_f, h, f = hosts[y, x], females[y, x], 0.0, 0.0
                if big_h > 0:
                    parasitised = min(1.0, 32 * a * big_f / (big_h + beta * big_f**2))
                    h = big_h * 1.5 * 1600 / (big_h * 0.5 + 1600) * (1 - parasitised)
                    f = 20 * big_h * parasitised * np.exp(-gamma * big_f / big_h)
                if probability < 1:
                    habitat[y, x] = np.random.random() < probability
                leaving[y, x] = host_rate * h * h / (h + 100) if habitat[y, x] else h
                hosts[y, x], females[y, x] = h - leaving[y, x], f
        scatter(leaving, hosts, habitat, host_rings, 0.05, False)
        for y in range(size):
            for x in range(size):
                if hosts[y, x] < 0.1:
                    hosts[y, x] = 0
                big_h, f = hosts[y, x], females[y, x]
                out = female_rate * 300 / (300 + big_h) * f * f / (f + 100) if big_h else f
                leaving[y, x], females[y, x] = out, f - out
        scatter(leaving, females, hosts, female_rings, 0.25, True)
        for y in range(size):
            for x in range(size):
                if females[y, x] < 0.1:
                    females[y, x] = 0
        series[t] = hosts.mean(), females.mean()
        if series[t].sum() == 0:
            break
    return series


def run(scenario, generations, replicates):
    """Host and female densities, by replicate and generation."""
    model = MODELS[scenario]
    tables = rings(model[-2]), rings(model[-1])
    return np.array([_run(model, *tables, generations, seed) for seed in range(replicates)])
