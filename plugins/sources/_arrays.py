"""MATLAB and NumPy files: finding the samples, the rate and the labels among their variables."""

import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core import DataError, electrode, limits, warn
from ...core.text import folded
from ._assemble import Contents, Options, from_array
from ._clock import RATE_NAME, rate_and_gaps
from ._units import in_microvolts

SHORTEST = 50
_AXES = ("epochs", "channels", "samples")
_USUAL_COUNTS = (19, 21, 32, 64, 128)
_TIME = re.compile(r"t|times?|timestamps?|timevec(tor)?")
_LABELS = re.compile(r".*(labels?|names?|chan(nel)?s?|electrodes?)")


def read_arrays(path: Path, options: Options) -> Contents:
    variables = dict(_flattened(_load(path)))
    if not options.variable and len(own := _by_electrode(variables)) > 1:
        name, data, labels = "", np.stack(list(own.values())), list(own)
    else:
        name = _chosen(variables, options.variable)
        data = variables[name]
        labels = _labels(variables, data.shape if isinstance(data, np.ndarray) else data[0].shape)
    epochs = _epochs(data, len(labels or options.channels), path, options.axes)
    limits.check_size(len(epochs[0]), sum(epoch.shape[1] for epoch in epochs))
    joined = epochs[0] if len(epochs) == 1 else np.hstack(epochs)
    sfreq, gaps = _rate(variables, name, epochs[0].shape[1], options)
    contents = from_array(joined, labels * (len(labels) == len(joined)), sfreq, options)
    cuts = np.cumsum([epoch.shape[1] for epoch in epochs[:-1]], dtype=int).tolist() or gaps
    units = [x for key, x in variables.items() if _leaf(key) in ("unit", "units")]
    if units and isinstance(units[0], str) and (factor := in_microvolts(units[0])):
        contents = replace(contents, factors=dict.fromkeys(contents.types, factor), unitless=())
    return replace(contents, cuts=cuts)


def _load(path: Path) -> Mapping[str, Any]:
    if path.suffix.casefold() == ".mat":
        from pymatreader import read_mat

        _check_unpacked(_matlab_sizes(path))
        return {key: x for key, x in read_mat(path).items() if not key.startswith("__")}
    if not zipfile.is_zipfile(path):
        with path.open("rb") as file:
            start = file.read(128)
        if not start.startswith(b"\x93NUMPY") or b"|O" in start:
            raise DataError(
                "it holds no plain array, and Python objects are never loaded since they can run "
                "code. Save the numbers with numpy.save or numpy.savez"
            )
        return {"array": np.load(path, mmap_mode="r", allow_pickle=False)}
    found = {}
    with np.load(path, allow_pickle=False) as archive:
        _check_unpacked([member.file_size // 8 for member in archive.zip.filelist])
        for key in archive.files:
            try:
                found[key] = archive[key]
            except ValueError:
                warn(f"its variable {key!r} is not a plain array, and is not loaded")
    return found


def _matlab_sizes(path: Path) -> list[int]:
    import h5py
    from scipy.io import whosmat

    if not h5py.is_hdf5(path):
        return [math.prod(shape) for _, shape, _ in whosmat(path)]
    sizes: list[int] = []
    with h5py.File(path) as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "size", 0) or 0))
    return sizes


def _check_unpacked(sizes: Sequence[int]) -> None:
    limits.check_size(1, sum(sizes))


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Every variable and field, by a dotted name."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _flattened(item, f"{name}.{key}" if name else key)
    elif isinstance(value, np.ndarray):
        value = value.squeeze()
        yield name, value.astype(str).tolist() if value.dtype.kind in "US" else value
    else:
        yield name, value


def _leaf(name: str) -> str:
    return folded(name.rpartition(".")[2])


def _size(value: Any) -> int:
    """How many samples a variable holds, if it could be a recording or a list of epochs."""
    if isinstance(value, list):
        alike = all(isinstance(x, np.ndarray) and x.ndim == 2 and _size(x) for x in value)
        return sum(x.size for x in value) if alike else 0
    numeric = isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and 0 < value.ndim < 4
    return value.size if numeric and max(value.shape) >= SHORTEST else 0


def _by_electrode(variables: Mapping[str, Any]) -> dict[str, Any]:
    """The channels, where each is a variable of its own."""
    vectors = {
        k.rpartition(".")[2]: x for k, x in variables.items() if _size(x) and np.ndim(x[0]) == 0
    }
    lengths = {len(x) for key, x in vectors.items() if electrode(key)}
    if len(lengths) != 1 or sum(map(bool, map(electrode, vectors))) < 2:
        return {}
    return {k: x for k, x in vectors.items() if len(x) in lengths and not _TIME.fullmatch(_leaf(k))}


def _chosen(variables: Mapping[str, Any], wanted: str | None) -> str:
    sizes = {
        k: size
        for k, x in variables.items()
        if (size := _size(x)) and not _TIME.fullmatch(_leaf(k))
    }
    if not sizes:
        raise DataError(f"it holds no array of {SHORTEST} or more samples. Leave it out of `path`")
    likely = [key for key, size in sizes.items() if 2 * size >= max(sizes.values())]
    if wanted and len(variables) > 1:
        likely = [key for key in sizes if wanted in (key, key.rpartition(".")[2])]
    elif (
        len(eeglab := [k for k in likely if k.endswith("data") and f"{k[:-4]}srate" in variables])
        == 1
    ):
        likely = eeglab
    if len(likely) != 1:
        cause = (
            f"it has no single array {wanted!r}" if wanted else "several arrays could be the EEG"
        )
        raise DataError(
            f"{cause}. Name one of {', '.join(list(sizes)[:10])} under [source], as in "
            f'variable = "{max(sizes, key=lambda key: sizes[key])}", or give `eegplug init` the '
            "option --variable"
        )
    return likely[0]


def _labels(variables: Mapping[str, Any], shape: Sequence[int]) -> list[str]:
    """A list of names as long as an axis: best, one that names electrodes."""
    lists = {
        key: [text.strip() for text in x]
        for key, x in variables.items()
        if isinstance(x, list) and len(x) in shape and all(isinstance(text, str) for text in x)
    }
    scores = {
        key: sum(map(bool, map(electrode, own))) + bool(_LABELS.fullmatch(_leaf(key)))
        for key, own in lists.items()
        if 2 * len(set(own)) > len(own) and all(own)
    }
    best = max(scores, key=lambda key: scores[key], default="")
    return lists[best] if scores.get(best) else []


def _epochs(data: Any, channels: int, path: Path, axes: Sequence[str]) -> list[Any]:
    """Views that are each (channels, samples)."""
    if isinstance(data, list):
        return [x for each in data for x in _epochs(each, channels, path, ())]
    data = np.atleast_2d(data)
    if len(axes) != data.ndim:
        axes = _likely_axes(data.shape, channels, path.suffix.casefold() == ".mat")
        if data.ndim == 3:
            warn(
                f"its three axes are taken as {', '.join(axes)}. If they are not, list them under "
                '[source], as in axes = ["channels", "samples", "epochs"]'
            )
    ordered = data.transpose([axes.index(name) for name in _AXES if name in axes])
    return list(ordered) if data.ndim == 3 else [ordered]


def _likely_axes(shape: Sequence[int], channels: int, matlab: bool) -> list[str]:
    order = range(len(shape))
    samples = max(order, key=lambda at: (shape[at] != channels, shape[at], at))
    # MATLAB's toolboxes put the epochs last, and Python's put them first.
    own = max(
        (at for at in order if at != samples),
        key=lambda at: (shape[at] == channels, shape[at] in _USUAL_COUNTS, -at if matlab else at),
    )
    return ["samples" if at == samples else "channels" if at == own else "epochs" for at in order]


def _rate(
    variables: Mapping[str, Any], name: str, length: int, options: Options
) -> tuple[float | None, list[int]]:
    """From a number, best one in the same structure; else from a vector of times."""
    stated = {
        key: float(x)
        for key, x in variables.items()
        if re.fullmatch(RATE_NAME, _leaf(key), re.I)
        and (isinstance(x, int | float | np.number) or (isinstance(x, np.ndarray) and not x.ndim))
    }
    beside = {x for key, x in stated.items() if key.rpartition(".")[0] == name.rpartition(".")[0]}
    if len(rates := beside or set(stated.values())) == 1:
        return rates.pop(), []
    for key, x in variables.items():
        if _TIME.fullmatch(_leaf(key)) and isinstance(x, np.ndarray) and x.shape == (length,):
            return rate_and_gaps(x.astype(float), "", options.sfreq)
    return None, []
