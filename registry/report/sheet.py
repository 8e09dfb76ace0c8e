"""A figure of many panels, laid out in inches on one pair of axes.

matplotlib's axes, ticks, colour bars and automatic layout would take most of a report's time.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...core import Array

BAR = 0.85
"""The width that a colour bar takes, with its numbers and its unit."""


class Sheet:
    """x runs to the right, and y down from the top."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure((width, height))
        self.axes = self.figure.add_axes(
            (0, 0, 1, 1), xlim=(0, width), ylim=(height, 0), autoscale_on=False
        )
        self.axes.set_axis_off()

    def text(self, x: float, y: float, text: str, size: float = 9.5, **style: Any) -> None:
        style = {"ha": "center", "va": "center"} | style
        self.axes.text(x, y, text, fontsize=size, **style)

    def image(
        self, values: Array, x: float, y: float, width: float, height: float, **style: Any
    ) -> Any:
        """Its first row is at the top. The browser scales it."""
        extent = (x, x + width, y + height, y)
        return self.axes.imshow(values, extent=extent, aspect="auto", interpolation="none", **style)

    def colour_bar(
        self, x: float, y: float, height: float, scale: Mapping[str, Any], unit: str
    ) -> None:
        low, high = scale["vmin"], scale["vmax"]
        self.image(np.linspace(high, low, 64)[:, None], x + 0.08, y, 0.1, height, **scale)
        for tick in MaxNLocator(4).tick_values(low, high):
            if low <= tick <= high:
                at = y + height * ((high - tick) / (high - low) if high > low else 0.5)
                self.text(x + 0.21, at, f"{tick:.4g}".replace("-", "−"), 8, ha="left")
        self.text(x + BAR - 0.12, y + height / 2, unit, 8, rotation=90)
