import json

from support import ROOT


def test_every_cell_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # Starting workers would be most of the time.
    notebook = json.loads((ROOT / "examples/simulated_study.ipynb").read_text(encoding="utf-8"))
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            assert not cell["outputs"]
            exec("".join(cell["source"]), names)
    assert names["results"].record["simulated"]
    assert set(names["results"].statistics["groups"]) == {"patient vs control"}
