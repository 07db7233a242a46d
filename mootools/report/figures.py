"""Saving a figure as PNG and PDF, and in any format that its style asks for."""

import io
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image

MOST_VECTOR_POINTS = 5000  # A larger scatter is saved as pixels, to keep the PDF small.
OPAQUE = 255
COLOURS = 256  # A palette makes the PNG a third of the size, and shows no difference.


def save(figure: Figure, path: Path, also: str = "pdf") -> None:
    """Save the figure under this name as PNG, PDF and `also`, and close it."""
    for points in figure.findobj(PathCollection):
        is_flat = type(points) is PathCollection
        if is_flat and len(np.asarray(points.get_offsets())) > MOST_VECTOR_POINTS:
            points.set_rasterized(True)
    path.parent.mkdir(parents=True, exist_ok=True)

    drawn = io.BytesIO()
    with plt.rc_context({"savefig.bbox": None}):  # Cropping would change the width.
        figure.savefig(drawn, format="png", pil_kwargs={"compress_level": 0})
        figure.set_layout_engine("none")  # The PDF keeps the layout of the PNG.
        figure.savefig(path.with_suffix(".pdf"), metadata={"CreationDate": None})
        if also not in ("png", "pdf"):
            figure.savefig(path.with_suffix(f".{also}"))
    plt.close(figure)

    image: Image.Image = Image.open(drawn)
    if np.asarray(image.getchannel("A")).min() == OPAQUE:
        image = image.convert("RGB").quantize(
            COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
        )
    dpi = image.width / figure.get_figwidth()
    image.save(path.with_suffix(".png"), dpi=(dpi, dpi))
