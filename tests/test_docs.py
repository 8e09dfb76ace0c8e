import re
import tomllib

import pytest

from eegplug import registry

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_sweeps_in_the_reference_are_valid():
    text = (ROOT / "docs/spec.md").read_text(encoding="utf-8").partition("## Sweeps")[2]
    measures = tomllib.loads(re.search(r"```toml\n(.*?)```", text, re.S)[1])
    assert len(registry.load_spec({"source": "simulated", **measures}).measures) == 9


@pytest.mark.parametrize(("page", "section"), [("spec", "## Covariates"), ("classification", "#")])
def test_other_snippets_are_valid(page, section):
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8").partition(section)[2]
    part = tomllib.loads(re.search(r"```toml\n(.*?)```", text, re.S)[1])
    spec = registry.load_spec({"source": "simulated", "measures": ["lempel_ziv"], **part})
    assert spec.statistics or spec.classification


def test_the_spec_in_the_reference_is_valid(tmp_path):
    text = (ROOT / "docs/spec.md").read_text(encoding="utf-8")
    (tmp_path / "study.toml").write_text(re.search(r"```toml\n(.*?)```", text, re.S)[1])
    assert registry.load_spec(tmp_path / "study.toml").statistics.groups == ("C", "A")
