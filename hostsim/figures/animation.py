"""A run's frames as a GIF."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from hostsim.analysis.inputs import frames_of, inside
from hostsim.figures import style
from hostsim.figures.lattice import (
    COLOURMAPS,
    blocks_note,
    coarse,
    density_scale,
    draw_density,
    one_replicate,
)
from hostsim.keys import Integer, Number
from hostsim.store.atomic import replacing

DPI = 90
FPS = Number(6, "frames a second", low=0.1, high=50)
FRAMES = Integer(200, "the most frames, counted back from the last", low=2, high=2000)


def animate(
    result: xr.Dataset,
    path: str | os.PathLike[str],
    replicate: int = 0,
    fps: float = FPS.default,
    frames: int = FRAMES.default,
) -> Figure:
    """Write the last `frames` kept maps, on one colour scale. Returns the last picture."""
    fps, frames = FPS.check("fps", fps), FRAMES.check("frames", frames)
    frames_of(result, "hosts", least=2)
    run = one_replicate(result, replicate).isel(frame=slice(-frames, None))
    area, count = inside(run).values, run.sizes["frame"]

    def densities(species: str, frame: int) -> np.ndarray:
        return np.where(area, run[species].isel(frame=frame).values, np.nan)

    figure, [row] = style.panels(1, 2, (4.4, 3.7))
    figure.set_dpi(DPI)
    canvas, images = FigureCanvasAgg(figure), {}
    for axes, species in zip(row, COLOURMAPS, strict=True):
        sample = np.array([coarse(densities(species, k)) for k in range(0, count, -(-count // 8))])
        everywhere = np.where(area, np.fmax.reduce(sample, axis=None), np.nan)
        images[species] = draw_density(axes, everywhere, species, density_scale(sample))
        axes.set_title(species + blocks_note(run))
    clock = figure.suptitle("generation", animated=True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    def pictures() -> Iterator[Image.Image]:
        palette = None
        for frame, generation in enumerate(run.frame.values):
            canvas.restore_region(background)  # redrawing it all would take ten times as long
            for species, image in images.items():
                image.set_data(coarse(densities(species, frame)))
                figure.draw_artist(image)
            clock.set_text(f"generation {generation}")
            figure.draw_artist(clock)
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            palette = palette or picture.quantize(
                255, Image.Quantize.MAXCOVERAGE
            )  # the bars hold every colour
            yield picture.quantize(palette=palette, dither=Image.Dither.NONE)

    rest = pictures()
    with replacing(Path(path)) as temporary:
        next(rest).save(
            temporary, "GIF", save_all=True, append_images=rest, duration=1000 / fps, loop=0
        )
    clock.set_animated(False)
    return figure
