"""How much of a simulated recording is counted as lost."""

import mne
import pytest

from support import noise, raw_of, run


def seconds_rejected(raw):
    return run({"source": raw, "measures": ["hjorth_activity"]}).quality["seconds_rejected"][0]


@pytest.mark.parametrize(("samples", "seconds"), [(49, 0), (50, 0.5), (120, 1.2)])
def test_a_channel_that_stands_still_for_half_a_second_loses_just_that(samples, seconds):
    data = noise(2, 2000)
    data[0, 600 : 600 + samples] = 3
    assert seconds_rejected(raw_of(data)) == pytest.approx(seconds)


def test_what_is_both_marked_bad_and_flat_counts_once():
    data = noise(2, 2000)
    data[0, 600:800] = 3
    raw = raw_of(data).set_annotations(mne.Annotations([5], [2], ["BAD"]))
    assert seconds_rejected(raw) == pytest.approx(3)
