import json

import jsonschema
import pytest
import tomli_w
import yaml

from eegplug import registry
from eegplug.core import SpecError
from eegplug.registry.catalogue.plain_data import describe

from support import run, study

SPEC = study(
    {"plugin": "sample_entropy", "m": 2},
    preprocess=["demean", {"plugin": "bandpass", "low": 1}],
    statistics={"test": "student_t"},
)
WRONG = [
    ({"sead": 1}, "unknown key 'sead'. Did you mean 'seed'?"),
    ({"measures": ["sample_entrpy"]}, "measures[1]: unknown plugin 'sample_entrpy'. Did you mean"),
    ({"measures": [{"plugin": "lempel_ziv", "symbol": 2}]}, "Did you mean 'symbols'? Allowed:"),
    ({"measures": ["lempel_ziv", {"plugin": "sample_entropy", "r": -1}]}, "[2: sample_entropy].r"),
    ({"measures": ["bandpass"]}, "of the kind preprocessing"),
    ({"measures": [{"m": 1}]}, 'plugin = "name"'),
    ({"measures": [{"plugin": "sample_entropy", "r": [0.1, -1]}]}, "[1: sample_entropy].r: should"),
    (
        {
            "measures": [
                {
                    "plugin": "disequilibrium",
                    "distance": ["hellinger", {"plugin": "kl_renyi", "q": 0}],
                }
            ]
        },
        "measures[1: disequilibrium].distance[2: kl_renyi].q: should be greater than 0",
    ),
    (
        {"measures": [{"plugin": "disequilibrium", "distance": "helinger"}]},
        "Did you mean 'hellinger'",
    ),
    ({"measures": []}, "measures: give at least one"),
    ({"epochs": 5}, "epochs: should be a table"),
    ({"statistics": {"test": "mann_witney"}}, "statistics.test: unknown plugin"),
    ({"source": {"plugin": "files"}}, "source.path: this is required"),
    ({"source": {"plugin": "files", "path": ".", "unit": "uv"}}, "Did you mean 'uV'?"),
]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        *WRONG,
        ({"measures": ["lempel_ziv", "lempel_ziv"]}, "listed twice"),
        (
            {"measures": [{"plugin": "sample_entropy", "r": {"start": 2, "stop": 1, "step": 1}}]},
            ".r: a range must rise",
        ),
        (
            {"measures": [{"plugin": "sample_entropy", "m": [1, 2], "r": [*range(1, 999)]}]},
            "1996 combinations",
        ),
        ({"bands": {"slow": [8, 4]}}, "low edge below"),
    ],
)
def test_a_fault_is_named_with_its_key(change, message):
    with pytest.raises(SpecError) as caught:
        registry.load_spec(SPEC | change)
    assert message in str(caught.value)
    assert str(caught.value).count("\n") == 1


@pytest.mark.parametrize(
    ("ending", "dump"), [("toml", tomli_w.dumps), ("yaml", yaml.safe_dump), ("JSON", json.dumps)]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_language_and_encoding_gives_one_spec(tmp_path, ending, dump, encoding):
    path = tmp_path / f"study.{ending}"
    path.write_text(dump(SPEC), encoding=encoding, newline="\r\n")
    assert registry.load_spec(path) == registry.RunSpec(**SPEC)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", 'path = "C:\\Users\\data"', "write / for"),
        ("a.toml", "r = 0,25", "with a point"),
        ("a.yaml", "seed: !!python/name:os.getcwd", "not valid YAML"),
        ("a.yaml", "seed: 1\nseed: 2", "twice"),
        ("a.json", '{"seed": 1, "seed": 2}', "twice"),
        ("a.json", "[1]", "must hold a table"),
    ],
)
def test_a_file_that_does_not_parse_says_why(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(SpecError, match=message):
        registry.load_spec(tmp_path / name)


def test_paths_are_relative_to_the_spec(tmp_path):
    source = {"plugin": "files", "path": "data/*.edf"}
    (tmp_path / "a.json").write_text(json.dumps(SPEC | {"source": source}))
    assert registry.load_spec(tmp_path / "a.json").source.path == tmp_path / "data/*.edf"


def test_the_resolved_spec_is_the_same_spec():
    spec = registry.load_spec(SPEC)
    assert registry.load_spec(describe(spec)) == spec


def test_the_schema_agrees_with_validation():
    schema = registry.json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    validator.validate(SPEC)
    validator.validate(describe(registry.load_spec(SPEC)))
    assert [change for change, _ in WRONG if validator.is_valid(SPEC | change)] == []


def test_a_list_or_a_range_is_a_sweep():
    spec = study(
        {"plugin": "sample_entropy", "m": [1, 2], "r": {"start": 0.1, "stop": 0.3, "step": 0.1}},
        {
            "plugin": "disequilibrium",
            "distance": ["hellinger", {"plugin": "kl_renyi", "q": [1, 2]}],
        },
        {"plugin": "spectral_entropy", "spectrum": {"plugin": "segments", "seconds": [0.5, 1]}},
        subjects=1,
    )
    jsonschema.validate(spec, registry.json_schema())
    table = run(spec).measures
    assert list(table["measure"].unique()) == [
        *(f"sample_entropy[m={m},r={r}]" for m in (1, 2) for r in (0.1, 0.2, 0.3)),
        "disequilibrium.hellinger",
        *(f"disequilibrium.kl_renyi[q={q}]" for q in (1, 2)),
        *(f"spectral_entropy[spectrum=segments:{seconds}]" for seconds in (0.5, 1)),
    ]
    alone = run(study({"plugin": "sample_entropy", "m": 2, "r": 0.2}, subjects=1)).measures
    assert list(table.query("measure == 'sample_entropy[m=2,r=0.2]'")["value"]) == list(
        alone["value"]
    )


def test_entries_that_would_collide_get_their_differing_parameters():
    entropy = {"plugin": "sample_entropy", "r": 0.2}
    table = run(
        study(entropy, entropy | {"m": 2}, entropy | {"label": "mine"}, subjects=1)
    ).measures
    assert list(table["measure"].unique()) == ["sample_entropy[m=1]", "sample_entropy[m=2]", "mine"]
