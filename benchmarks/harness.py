"""Timing beside peers, and peak memory. The input is simulated EEG."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from eegplug import registry


def eeg(channels, seconds, sfreq):
    """Simulated (channels, samples), from as many 19-channel subjects as that takes."""
    source = registry.get("simulated", subjects=-(-channels // 38), seconds=seconds, sfreq=sfreq)
    return np.vstack([entry.load().data for entry in source.entries()])[:channels]


def fastest(*calls, rounds=7):
    """Each call's best time, on one BLAS thread. They take turns, so all meet the same load."""
    best = [np.inf] * len(calls)
    for turn in range(rounds + 1):
        with threadpool_limits(1):
            for index, call in enumerate(calls):
                start = time.perf_counter()
                call()
                if turn:  # The first turn compiles.
                    best[index] = min(best[index], time.perf_counter() - start)
    return best


def _megabytes(key):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith(key))


def _measured(prepare, arguments):
    call = prepare(*arguments)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = _megabytes("VmRSS")
    with threadpool_limits(1):
        call()
    return _megabytes("VmHWM"), _megabytes("VmHWM") - before


def peak_memory(prepare, *arguments):
    """The peak resident MB of a new process during `prepare(*arguments)()`, and how much of it
    the call added. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, prepare, arguments).result()


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
