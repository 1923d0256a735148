"""The generation loop and what it records, in compiled code."""

import numpy as np

from hostsim.kernels.jit import kernel
from hostsim.kernels.lanes import WIDTH, filled, load, store, total, where
from hostsim.kernels.lattice import (
    FEMALE_SITES,
    FEMALES,
    HABITAT_SITES,
    HOST_SITES,
    HOSTS,
    MALES,
    OUTBREAKS,
    TALLIES,
    UNBOUNDED,
    Lattice,
    band_rows,
    coming_capacity,
    destination,
    tally,
)
from hostsim.kernels.maths import SMALLEST
from hostsim.kernels.philox import INITIAL_STATE, uniform_pair
from hostsim.kernels.primitives import call, observe, publish

LARGEST_FLOAT32 = float(np.finfo(np.float32).max)


def draw_uniforms(lattice: Lattice) -> float:
    """Fill both state maps with uniform numbers, for an initial state to use."""
    width = lattice.width
    for y in range(lattice.height):
        u, v = lattice.hosts + y * lattice.stride, lattice.females + y * lattice.stride
        for x in range(width):
            u[x + 1], v[x + 1] = uniform_pair(lattice, y * width + x, INITIAL_STATE)
    return 0.0


def record(lattice: Lattice, y: int) -> float:
    """Remove from the band at row y those who can't live there, and count the rest."""
    start, n = y * lattice.stride, band_rows(lattice, y) * lattice.stride
    hosts, females = lattice.hosts + start, lattice.females + start
    capacity = coming_capacity(lattice, y)
    if lattice.sample and lattice.generation:
        call(lattice.sample, lattice, y)
    if lattice.adjust:  # which applies the threshold itself
        call(lattice.adjust, lattice, y)
    threshold = SMALLEST if lattice.adjust else lattice.threshold
    threshold = threshold if lattice.generation else 5e-324  # the start is as given
    host_total = female_total = host_sites = female_sites = filled(0.0)
    for i in range(0, n, WIDTH):
        h, f = load(hosts, i), load(females, i)
        has_hosts, has_females = (h >= threshold) & (load(capacity, i) > 0.0), f >= threshold
        h, f = where(has_hosts, h, 0.0), where(has_females, f, 0.0)
        store(hosts, i, h)
        store(females, i, f)
        host_total, female_total = host_total + h, female_total + f
        host_sites = where(has_hosts, host_sites + 1.0, host_sites)
        female_sites = where(has_females, female_sites + 1.0, female_sites)
    sums = tally(lattice, y)
    sums[HOSTS], sums[FEMALES] = total(host_total), total(female_total)
    sums[HOST_SITES], sums[FEMALE_SITES] = total(host_sites), total(female_sites)
    if lattice.damage_threshold < np.inf:
        outbreaks = filled(0.0)
        for i in range(0, n, WIDTH):
            outbreaks = where(load(hosts, i) > lattice.damage_threshold, outbreaks + 1.0, outbreaks)
        sums[OUTBREAKS] = total(outbreaks)
    if lattice.generation >= lattice.window_start:
        host_sums, female_sums = lattice.host_sums + start, lattice.female_sums + start
        for i in range(0, n, WIDTH):
            store(host_sums, i, load(host_sums, i) + load(hosts, i))
            store(female_sums, i, load(female_sums, i) + load(females, i))
    return 0.0


@kernel
def _fill_halo(lattice: Lattice) -> None:
    """Offspring of the rows around the strip, before any thread overwrites their parents."""
    for k in range(2 * lattice.halo):
        y = (lattice.first_row if k < lattice.halo else lattice.end_row) + k - lattice.halo
        source = destination(y, lattice.height, lattice.boundary)
        if source >= 0:
            at = k * lattice.stride
            h, f = lattice.halo_hosts + at, lattice.halo_females + at
            call(lattice.interact, lattice, source, np.int64(1), h, f)


@kernel
def _wait_for_other_strips(lattice: Lattice) -> None:
    """Yields the core but doesn't sleep: waking would take longer than the wait."""
    if lattice.strips > 1:
        own = lattice.barriers_passed + lattice.strip * WIDTH
        publish(own, own[0] + 1)
        for other in range(lattice.strips):
            while observe(lattice.barriers_passed + other * WIDTH) < own[0]:
                call(lattice.yield_core)


@kernel
def _write_series(lattice: Lattice) -> None:
    """Add up the bands in order. An ended run's populations repeat their last values."""
    bands = (lattice.height + lattice.band - 1) // lattice.band
    now = lattice.series + lattice.generation * TALLIES
    overflowed, occupied = False, False
    for k in range(TALLIES if lattice.renew else HABITAT_SITES):
        if lattice.ended >= 0 and k <= MALES:
            now[k] = now[k - TALLIES] if k < MALES else 0.0
            continue
        summed = 0.0
        for band in range(bands):
            summed += lattice.tallies[band * TALLIES + k]
        now[k] = summed / lattice.sites
        if k <= FEMALES:
            overflowed |= not summed <= UNBOUNDED
            occupied |= summed > 0
    gone = not occupied and lattice.generation >= lattice.last_release
    if lattice.ended < 0 and (overflowed or gone):
        lattice.ended = lattice.generation


@kernel
def _keep_frame(lattice: Lattice) -> None:
    since = lattice.generation - lattice.first_frame
    if since < 0 or since % lattice.frame_step:
        return
    width, height, slots = lattice.width, lattice.height, lattice.frame_slots
    slot = since // lattice.frame_step % slots
    maps = lattice.hosts, lattice.females, lattice.next_capacity
    for k in range(3 if lattice.renew else 2):
        for y in range(lattice.first_row, lattice.end_row):
            row = maps[k] + (y * lattice.stride + 1)
            frame = lattice.frames + ((k * slots + slot) * height + y) * width
            for x in range(width):
                frame[x] = row[x] if row[x] < LARGEST_FLOAT32 else LARGEST_FLOAT32


def advance(lattice: Lattice, until: int) -> float:
    """Take this thread's strip to generation `until`. A new lattice is at generation -1."""
    while lattice.generation < until:
        lattice.generation += 1
        stepping = lattice.generation > 0 and lattice.ended < 0
        if lattice.renew:
            lattice.capacity, lattice.next_capacity = lattice.next_capacity, lattice.capacity
            _wait_for_other_strips(lattice)  # one may still be adding up the last tallies
            call(lattice.renew, lattice)
        if stepping and lattice.weather:
            call(lattice.weather, lattice)
            _wait_for_other_strips(lattice)
        if stepping:
            _fill_halo(lattice)
        _wait_for_other_strips(lattice)
        if stepping:
            call(lattice.disperse, lattice)
        elif lattice.generation == 0:
            for y in range(lattice.first_row, lattice.end_row, lattice.band):
                call(lattice.record, lattice, y)
        _wait_for_other_strips(lattice)
        _write_series(lattice)
        _keep_frame(lattice)
    return 0.0
