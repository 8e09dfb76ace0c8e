import numpy as np
import pandas as pd
import pytest

from eegplug import registry
from eegplug.core import EegplugWarning, SpecError

from support import noise, raw_of

RAWS = {name: raw_of(noise(2, 100)) for name in ("sub-01", "sub-02")}
TABLE = pd.DataFrame({"id": [2, 1], "Dx": ["HC", "AD"], "MMSE": [np.nan, 21]})


def design(table, **keys):
    entries = registry.get("memory", recordings=RAWS, participants=table, **keys).entries()
    return [(entry.group, entry.covariates["MMSE"]) for entry in entries]


def test_a_frame_its_index_and_a_file_give_one_design(tmp_path):
    TABLE.to_csv(tmp_path / "people.csv", index=False, float_format="%g")
    for table in (TABLE, TABLE.set_index("id"), str(tmp_path / "people.csv")):
        assert design(table, group="Dx") == [("AD", "21"), ("HC", "")]


def test_a_guessed_column_is_named_and_the_dicts_come_first():
    with pytest.warns(EegplugWarning, match="'Dx' .* is taken as the groups"):
        assert design(TABLE)[0][0] == "AD"
    own = {"groups": {"sub-02": "MCI"}, "covariates": {"sub-02": {"MMSE": 26}}}
    assert design(TABLE, group="Dx", **own) == [("AD", "21"), ("MCI", "26")]


@pytest.mark.parametrize(
    ("table", "message"),
    [(None, "add `participants`"), ([1], "DataFrame"), (TABLE[:0], "no rows"), (TABLE, "'Dx'")],
)
def test_a_wrong_table_is_refused(table, message):
    with pytest.raises(SpecError, match=message):
        design(table, group="Dxx")
