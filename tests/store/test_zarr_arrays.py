"""The Zarr writer, read back through the zarr library."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import zarr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from hostsim.store import zarr_arrays
from hostsim.store.zarr_arrays import ZarrGroup, read_arrays


@st.composite
def writes(draw):
    """An array, its type, and blocks that tile it, in any order."""
    shape = draw(array_shapes(min_dims=1, max_dims=3, min_side=0, max_side=5))
    dtype = draw(st.sampled_from([np.float32, float, np.int64, bool, str]))
    if dtype is str:
        text = st.text("a-é×\n", max_size=4)
        values = draw(arrays(object, shape, elements=text))
    else:
        values = draw(arrays(dtype, shape))
    spans = []
    for size in shape:
        edges = sorted({0, size} | draw(st.sets(st.integers(0, size), max_size=2)))
        spans.append([a if b == a + 1 else slice(a, b) for a, b in pairwise(edges)])
    return values, dtype, draw(st.permutations(list(product(*spans))))


@settings(
    max_examples=80,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
@given(writes(), st.integers(2, 40), st.booleans())
def test_what_is_written_in_any_pieces_is_read_back(case, chunk_values, flushing):
    values, dtype, blocks = case
    dimensions = tuple("abc"[: values.ndim])
    with TemporaryDirectory() as folder, patch.object(zarr_arrays, "CHUNK_VALUES", chunk_values):
        group = ZarrGroup(Path(folder))
        array = group.create("values", values.shape, dimensions, dtype)
        for block in blocks:
            array[block] = values[block]
            if flushing:
                array.flush()
        group.close({"note": "é"})

        opened = zarr.open_group(folder, mode="r")
        assert opened.attrs["note"] == "é"
        assert opened["values"].metadata.dimension_names == dimensions
        for read in (opened["values"][:], read_arrays(Path(folder), ["values"])["values"]):
            assert read.shape == values.shape
            if dtype is str:
                assert read.tolist() == values.tolist()
            else:
                assert (read.dtype, read.tobytes()) == (values.dtype, values.tobytes())


def test_threads_that_share_a_chunk_lose_nothing(tmp_path):
    values = np.arange(600_000.0).reshape(600, 1000)
    group = ZarrGroup(tmp_path)
    array = group.create("values", values.shape, ["row", "column"], float)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(array.__setitem__, range(600), values))
    group.close({})
    np.testing.assert_array_equal(zarr.open_group(tmp_path, mode="r")["values"][:], values)


def test_what_was_never_written_reads_as_nan(tmp_path):
    group = ZarrGroup(tmp_path)
    group.create("values", [3], ["row"], float)[1] = 5
    group.close({})
    read = zarr.open_group(tmp_path, mode="r")["values"][:]
    np.testing.assert_array_equal(read, [np.nan, 5, np.nan])
