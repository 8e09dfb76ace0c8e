"""The style that all figures share, and their way into the page."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
HIGHER, LOWER = "#B2182B", "#2166AC"
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "eegplug",
    "text.parse_math": False,  # A group may be called "$5".
}


class Drawing(NamedTuple):
    """A figure that is yet to be drawn, perhaps in another process."""

    caption: str
    draw: Callable[[], Figure]


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def grid(rows: int, columns: int, width: float, height: float) -> tuple[Figure, Any]:
    """A figure with a (rows, columns) array of axes, each of about that size in inches."""
    figure = Figure((width * columns, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def embedded(drawing: Drawing) -> str:
    """The figure as a data address. As an image, no text in it can become markup."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser supplies the font.
        drawing.draw().savefig(buffer, format="svg", dpi=110, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


def template(name: str) -> jinja2.Template:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template(f"{name}.html.jinja")
