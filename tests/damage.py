"""Damage to files, as disks, editors and exporters do it, and what a reader may make of it."""

import math
import re
import signal
import tracemalloc
from contextlib import contextmanager

from hypothesis import strategies as st

NUMBERS = [
    *b"0 -0 1 -1 2 0.5 1,5 1.2.3 . - + 1e 1_0 007 255 9999 99999999 -9999999".split(),
    *b"1e9 1e-9 1e30 1e308 -1e308 1e-320 1e999 nan inf -inf".split(),
    b"9" * 20,
    b"9" * 400,
]
TEXTS = [
    *b'x Cz time n/a true null # % " \' "" \\ , ; | : = [ ] { } ( * 25:61:61 2001-13-01'.split(),
    *(text.encode() for text in ("µV", "−1", "²", "٣", "\u2028", "\ufeff", "\u00a0")),
    *(b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\x14", b"\x1a", b"\xff", b"\xff\xfe", b"a" * 300),
]
ODD = st.sampled_from(NUMBERS) | st.sampled_from(TEXTS)
WORD = rb"[\w.+-]+"


@st.composite
def damaged(draw, originals, field=WORD, odd=ODD):
    """One of those files after up to three accidents. `field` matches what may be swapped."""

    def one_of(options):
        return draw(st.sampled_from(options))

    data = one_of(originals)
    for _ in range(one_of([1, 2, 3])):
        fields = [found.span() for found in re.finditer(field, data)] or [(0, 0)]
        at = one_of(range(len(data) + 1))
        match one_of(["swap", "swap", "swap all", "insert", "flip", "repeat", "drop", "cut"]):
            case "swap":
                start, stop = one_of(fields)
                data = data[:start] + draw(odd) + data[stop:]
            case "swap all":
                start, stop = one_of(fields)
                data = data.replace(data[start:stop] or b"\n", draw(odd), 50)
            case "insert":
                data = data[:at] + draw(odd) + data[at:]
            case "flip":
                flipped = bytes(byte ^ 1 << one_of(range(8)) for byte in data[at : at + 1])
                data = data[:at] + flipped + data[at + 1 :]
            case "repeat":
                piece = data[at : at + one_of([1, 8, 60])]
                data = data[:at] + piece * one_of([1, 3, 300]) + data[at:]
            case "drop":
                data = data[:at] + data[at + one_of([1, 8, 60]) :]
            case "cut":
                data = data[:at]
    return data


class Hang(BaseException):
    """Not an Exception, so that no reader catches it and hypothesis does not try it again."""


@contextmanager
def watchdog(seconds=120):
    """End what would never end. The work takes milliseconds, so this tests no speed."""
    if not hasattr(signal, "SIGALRM"):
        yield
        return

    def give_up(*_):
        raise Hang(f"still running after {seconds} s")

    previous = signal.signal(signal.SIGALRM, give_up)
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, previous)


@contextmanager
def memory_below(megabytes):
    """This counts an array that is asked for and never filled, which the system would not."""
    tracemalloc.start()
    try:
        yield
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < megabytes * 1e6, f"{peak / 1e6:,.0f} MB were allocated"


def assert_sound(recording):
    rows, samples = recording.data.shape
    assert math.isfinite(recording.sfreq) and recording.sfreq > 0
    assert rows == len(recording.channels) == len(set(recording.channels)) > 0
    assert samples > 0
    assert all(row.shape == (samples,) for row in recording.auxiliary.values())
    edges = [0, *(edge for span in recording.spans for edge in span), samples]
    assert edges == sorted(edges) and all(start < stop for start, stop in recording.spans)
    assert all(math.isfinite(note.onset + note.duration) for note in recording.annotations)
