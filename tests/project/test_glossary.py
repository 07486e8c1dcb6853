"""The glossary has each term once, and every line that a summary can have."""

import re

from tests.support import ROOT
from tests.support.examples import ONE_EPS

GLOSSARY = (ROOT / "docs/glossary.md").read_text()
OWN = "--algorithm benchmarks.own_class:Follows --augmentation 3/2"
COMMANDS = [
    "run t -k 2 --on-violation remote --migration-cost 2",
    "verify r",
    "attack --adversary colors -k 32",
    "attack --adversary gap -k 8",
    "attack --adversary doubling -k 4 --servers 8",
    f"attack --adversary search -k 2 --max-length 2 {OWN}",
    "attack --adversary path -k 4 --oblivious --runs 2",
]


def test_no_term_is_defined_twice():
    terms = re.findall(r"^- \*\*([^,.]+)", GLOSSARY, re.M)
    assert len(terms) == len(set(terms)) > 50


def test_it_has_exactly_the_lines_of_the_summaries(flowpart, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    (tmp_path / "t").write_text("0 1\n1 2\n2 3\n")
    printed = flowpart("run --record r", ONE_EPS).out
    printed += "".join(flowpart(command).out for command in COMMANDS)
    lines = set(re.findall(r"^(\S.*?)  ", printed, re.M))
    assert lines == set(re.findall(r"^- `(.*?)`:", GLOSSARY, re.M))
