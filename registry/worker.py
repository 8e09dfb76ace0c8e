"""Measuring one recording: what a worker process does."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import get_args

import numpy as np

from ..core import DataError, EegplugError, Entry, Measure, Preprocessor, Recording, Signal, Values
from ..core.results import Level
from . import fingerprints
from .cache import Cache, Measurement
from .notes import collected, some_of
from .reading import PluginError, Reading, blamed_on, check, read
from .regions import divisions, means
from .spec import Regions, RunSpec


@dataclass(frozen=True)
class Plan:
    """The part of a spec that a worker needs, with the hashes that its results are kept under."""

    preprocess: Sequence[Preprocessor]
    epoch_seconds: float
    regions: Regions
    seed: int
    measures: Sequence[Measure]
    shared_hash: str
    measure_hashes: Sequence[str]
    cache: Cache
    threads: int

    @classmethod
    def of(cls, spec: RunSpec, cache: Cache, threads: int) -> "Plan":
        hashed = fingerprints.Settings()
        shared = (spec.preprocess, spec.epochs.seconds, spec.regions, spec.seed)
        own = [hashed(measure.model_copy(update={"label": None})) for measure in spec.measures]
        return cls(*shared, spec.measures, hashed(shared), own, cache, threads)


@dataclass
class Measured(Reading):
    measurements: dict[int, list[Values]] = field(default_factory=dict)
    """By the measure's position in the spec."""
    hashes: dict[str, str] = field(default_factory=dict)
    computed: int = 0
    """How many measures were not found in the cache."""
    failures: list[str] = field(default_factory=list)
    """The notes that are about a plugin's fault rather than the recording."""


def measure_recording(entry: Entry, plan: Plan) -> Measured:
    result = Measured(entry.recording)
    with result.guarded():
        _Job(entry, plan, result).run()
    return result


class _Job:
    def __init__(self, entry: Entry, plan: Plan, result: Measured) -> None:
        self.plan, self.result = plan, result
        self._unprocessed = [read(entry, result)]
        recording = self._unprocessed[0]
        result.layout = check(recording.layout, plan.preprocess, plan.epoch_seconds, plan.measures)
        result.hashes["samples"] = fingerprints.of_samples(recording.data)
        if entry.path:
            result.hashes["sha256"] = fingerprints.of_file(entry.path)
        content = fingerprints.of_recording(recording, result.hashes["samples"])
        self.key = fingerprints.digest(content, plan.shared_hash)

    def run(self) -> None:
        plan, result = self.plan, self.result
        if stored := plan.cache.read(self.key):
            result.quality |= stored[0]["quality"]
            result.notes += stored[0]["notes"]
        else:
            _ = self.signal
        errors = []
        for position, measure in enumerate(plan.measures):
            key = fingerprints.digest(self.key, plan.measure_hashes[position])
            name = measure.label or measure.name
            if stored := plan.cache.read(key):
                measurement = Measurement.unpack(*stored)
            else:
                signal = self.signal
                try:
                    with blamed_on(name):
                        measurement = measure_signal(measure, signal)
                except EegplugError as error:
                    errors.append(error)
                    continue
                plan.cache.write(key, *measurement.pack())
                result.computed += 1
            result.measurements[position] = measurement.values
            result.notes += [f"{name}: {note}" for note in measurement.notes]
        if not result.measurements:
            raise DataError("; ".join(dict.fromkeys(map(str, errors))))
        result.notes += [f"left out of {error}" for error in errors]
        result.failures = [str(error) for error in errors if isinstance(error, PluginError)]

    @cached_property
    def signal(self) -> Signal:
        """The preprocessed recording. A repeated run that finds every measure never needs it."""
        plan = self.plan
        notes: list[str] = []
        recording: Recording = self._unprocessed.pop()  # Each step's input is freed after it.
        with collected(notes):
            for step in plan.preprocess:
                with blamed_on(step.name):
                    recording = step(recording)
            regions = divisions(plan.regions, recording.channels)
        signal = Signal(recording, plan.epoch_seconds, regions, plan.seed, plan.threads)
        epochs = len(signal.epoch_starts)
        quality = {"seconds_used": epochs * signal.epoch_length / signal.sfreq, "epochs": epochs}
        plan.cache.write(self.key, {"quality": quality, "notes": notes}, {})
        self.result.quality |= quality
        self.result.notes += [note for note in notes if note not in self.result.notes]
        return signal


def measure_signal(measure: Measure, signal: Signal) -> Measurement:
    result = Measurement()
    with collected(result.notes):
        # Dividing by zero on a flat channel is expected, and the NaN gets its own note.
        warnings.simplefilter("ignore", RuntimeWarning)
        blocks = [_checked(block, measure) for block in measure.measure(signal)]
    for block in blocks:
        if not block.sites:
            continue
        own = block.sites == signal.channels
        dead = signal.recording.flat if own else np.zeros(len(block.sites), bool)
        if block.values.ndim == 2:
            dead = dead | dead[:, None] | np.eye(len(dead), dtype=bool)
        block.values[dead] = np.nan
        # Flat channels have their own note.
        missing = (np.isnan(block.values) & ~dead).reshape(len(dead), -1).any(axis=1)
        if missing.any():
            sites = some_of(np.array(block.sites)[missing].tolist())
            part = "" if block.part is None else f"{measure.parts()[block.part].name} is "
            reason = block.reason or "the method gave no finite value"
            note = f"{part}undefined at {sites} because {reason}"
            result.notes += [note] * (note not in result.notes)
        result.values += [block, *means(block, signal.regions if own else ())]
    return result


def _checked(block: Values, measure: Measure) -> Values:
    """A block that is safe to store, with infinities made undefined."""
    values = np.asarray(block.values, np.float64)
    shape = (len(block.sites),) * (2 if block.level.endswith("pair") else 1)
    if block.level not in get_args(Level) or values.shape != shape:
        raise ValueError(
            f"its values at level {block.level!r} have shape {values.shape}, not {shape}"
        )
    if block.part not in (range(len(measure.parts())) or [None]):
        raise ValueError(f"part={block.part} is not a position in its parts()")
    values = np.where(np.isfinite(values), values, np.nan)
    return replace(block, sites=tuple(block.sites), values=values)
