"""The Desikan-Killiany regions, their order and their lobes."""

from collections.abc import Mapping

# The cingulate goes with the lobe that it lies under. The insula lies under three, and goes with
# the temporal, whose electrodes are the nearest to it.
# fmt: off
_LOBES = {
    "frontal": (
        "caudalanteriorcingulate", "caudalmiddlefrontal", "frontalpole", "lateralorbitofrontal",
        "medialorbitofrontal", "paracentral", "parsopercularis", "parsorbitalis",
        "parstriangularis", "precentral", "rostralanteriorcingulate", "rostralmiddlefrontal",
        "superiorfrontal",
    ),
    "temporal": (
        "bankssts", "entorhinal", "fusiform", "inferiortemporal", "insula", "middletemporal",
        "parahippocampal", "superiortemporal", "temporalpole", "transversetemporal",
    ),
    "parietal": (
        "inferiorparietal", "isthmuscingulate", "postcentral", "posteriorcingulate", "precuneus",
        "superiorparietal", "supramarginal",
    ),
    "occipital": ("cuneus", "lateraloccipital", "lingual", "pericalcarine"),
}
# fmt: on
LOBE_OF: Mapping[str, str] = {
    f"{region}-{hemisphere}": f"{lobe}_{side}"
    for lobe, regions in _LOBES.items()
    for region in regions
    for hemisphere, side in (("lh", "left"), ("rh", "right"))
}
NAMES = tuple(sorted(LOBE_OF))
"""In alphabetical order, as MNE lists labels."""


def number(region: str, hemisphere: str) -> int:
    """A region's place in NAMES; −1 for anything else, such as the medial wall."""
    name = f"{region}-{hemisphere}"
    return NAMES.index(name) if name in LOBE_OF else -1
