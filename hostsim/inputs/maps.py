"""Reading a map in any format, known by its content and not by its name."""

import itertools
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from hostsim.errors import BadInput
from hostsim.inputs import ascii_grid, matrix
from hostsim.inputs.raster import MAX_BYTES, USUAL_NODATA, Raster, check_size, first_cell
from hostsim.inputs.text import lines, reading

_TIFF = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"


def read_map(path: Path) -> Raster:
    with reading(path) as file:
        start = file.read(6)
        file.seek(0)
        if start == b"\x93NUMPY":
            raster = Raster(_array(path, file, "biuf", 2).astype(float))
        elif start.startswith(b"PK") and path.suffix.lower() == ".npz":
            raster = _stored(path, file)
        elif start.startswith(_TIFF):
            raster = _geotiff(path)
        else:
            text = lines(path, MAX_BYTES)
            head = list(itertools.islice(text, 8))
            reader = ascii_grid.read if ascii_grid.has_header(head) else matrix.read
            raster = reader(path, itertools.chain(head, text))
    if (infinite := np.isinf(raster.values)).any():
        raise BadInput(f"{path}, {first_cell(infinite)[1]}: the value is infinite.")
    # Programs often leave these undeclared, or declare them with other digits.
    raster.values[(raster.values == USUAL_NODATA) | (abs(raster.values) >= 1e38)] = np.nan
    if not raster.inside.any():
        raise BadInput(f"{path} has no cell with data.")
    return raster


def _array(path: Path, file: Any, kinds: str, dimensions: int) -> np.ndarray:
    """Its header is checked before anything is allocated, and no pickle is loaded."""
    npy = np.lib.format
    try:
        header = (
            npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
        )
        shape, _, dtype = header(file)
        if len(shape) != dimensions or dtype.kind not in kinds or dtype.itemsize > 10**6:
            raise BadInput(f"{path} holds {dtype} in shape {shape}: a map is a matrix of numbers.")
        check_size(path, *(*shape, 1, 1)[:2])
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)
    except BadInput:
        raise
    except ValueError as error:
        raise BadInput(f"{path} is damaged: {error}.") from None


def _stored(path: Path, file: Any) -> Raster:
    """A run folder's own copy."""
    try:
        with zipfile.ZipFile(file) as archive:
            values, transform, crs = (
                _array(path, archive.open(f"{name}.npy"), kind, dimensions)
                for name, kind, dimensions in (
                    ("values", "f", 2),
                    ("transform", "f", 1),
                    ("crs", "U", 0),
                )
            )
    except (zipfile.BadZipFile, KeyError):
        raise BadInput(f"{path} is not a map that hostsim stored: use numpy.save.") from None
    return Raster(
        values.astype(float), tuple(transform.tolist()) if len(transform) == 6 else (), str(crs)
    )


def _geotiff(path: Path) -> Raster:
    try:
        import rasterio
    except ImportError:
        raise BadInput(
            f"{path} is a GeoTIFF, which needs the extra `geo`: "
            "in hostsim's folder, run pip install '.[geo]'."
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver="GTiff") as source:
                check_size(path, source.height, source.width)
                alpha = source.colorinterp.count(rasterio.enums.ColorInterp.alpha)
                if source.count - alpha != 1 or "complex" in source.dtypes[0]:
                    raise BadInput(
                        f"{path} has {source.count} bands: a map has one, of real numbers."
                    )
                values = source.read(1, masked=True).astype(float).filled(np.nan)
                transform = () if source.transform.is_identity else tuple(source.transform)[:6]
                crs = source.crs.to_wkt() if source.crs else ""
                return Raster(values * source.scales[0] + source.offsets[0], transform, crs)
    except rasterio.errors.RasterioError as error:
        raise BadInput(f"can't read {path} as GeoTIFF: {error.__cause__ or error}") from None
