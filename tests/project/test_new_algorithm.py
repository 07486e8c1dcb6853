"""The steps of "Adding an algorithm", applied to a copy of the source, are all that it takes."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support import FLOWPART, ROOT
from tests.support.documents import blocks

pytestmark = pytest.mark.slow

PACKAGES = ("spec", "impl", "fuzz")
MIXED = "examples/mixed.csv -k 32 --servers 8"


def apply_the_steps(root):
    for block in blocks(ROOT / "CONTRIBUTING.md", "diff"):
        for name, hunks in re.findall(r"^\+\+\+ (.*)\n((?:(?!\+\+\+ ).*\n)*)", block, re.M):
            file = root / name
            text = file.read_text() if file.exists() else ""
            for hunk in hunks.split("@@\n"):
                lines = hunk.splitlines(keepends=True)
                context = "".join(line[1:] for line in lines if line[0] == " ")
                assert text.count(context) == 1, hunk
                text = text.replace(context, "".join(line[1:] for line in lines))
            file.write_text(text)


class Copy:
    def __init__(self, root):
        self.root = root
        for folder in (*PACKAGES, "scripts", "tests", "examples", "proofs_notes"):
            shutil.copytree(ROOT / folder, root / folder)
        shutil.copy(ROOT / "pyproject.toml", root)
        apply_the_steps(root)

    def python(self, arguments, *more):
        path = os.pathsep.join(str(self.root / package) for package in PACKAGES)
        return subprocess.run(
            [sys.executable, "-m", *arguments.split(), *more],
            cwd=self.root,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
        )

    def json(self, command, *more):
        done = self.python(f"flowpart {command} --json", *more)
        assert done.returncode == 0, done
        return json.loads(done.stdout)

    def fuzz(self):
        return self.python("pytest -n0 -q tests/fuzz/test_machines.py -k follow")


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


def test_it_is_run_verified_compared_and_reported(copy):
    ran = copy.json(f"run {MIXED} --algorithm follow --check full --record run.jsonl")
    assert (ran["algorithm"], ran["max_load"], ran["load_limit"]) == ("follow", 40, 40)
    assert 0 < ran["migrations"] < ran["cost"]
    assert copy.json("verify run.jsonl")["cost"] == ran["cost"]
    compared = copy.json(f"compare {MIXED} --algorithm follow,never --time-limit 0.1")["algorithms"]
    assert {row["algorithm"]: row["cost"] for row in compared}["follow"] == ran["cost"]
    swept = copy.python("flowpart sweep -o s.csv -k 8,16 --algorithm follow --adversary path")
    assert "2 ok" in swept.stdout
    for file in ("run.jsonl", "s.csv"):
        assert copy.python(f"flowpart report {file} -o page.html").returncode == 0
        assert "follow" in (copy.root / "page.html").read_text()


def test_its_model_lets_it_serve_a_trace_that_breaks_the_restriction(copy):
    (copy.root / "t").write_text("0 1\n1 2\n2 3\n")
    ran = copy.python("flowpart run t -k 2 --algorithm follow --check full --record run.jsonl")
    assert "broken: a group of processes that talk has more than k" in ran.stdout
    assert copy.json("verify run.jsonl")["unlearned"] == 0
    assert copy.json("compare t -k 2 --time-limit 0.1")["algorithms"][-1]["algorithm"] == "follow"


@pytest.mark.deep
def test_it_gets_vectors_is_fuzzed_and_conforms(copy):
    assert "vectors/follow/figure-1.jsonl" in copy.python("scripts.regenerate").stdout
    fuzzed = copy.fuzz().stdout
    assert "2 passed" in fuzzed  # the claims, and the same steps in every mode
    assert "1.0000  load_within_limit (follow)" in fuzzed
    options = "--algorithm follow --level exact --budget 1 --timeout 60 --skip size"
    verdict = copy.json(f"conform {options}", "--", *FLOWPART, "serve")
    assert (verdict["failed"], verdict["passed"] > 20) == (0, True)
    assert "adversary/colors-32" in [case["name"] for case in verdict["cases"]]


def test_a_fault_in_it_is_caught_by_a_run_and_by_the_machines(copy):
    file = copy.root / "impl/flowpart/_core/follow.py"
    file.write_text(file.read_text().replace("< self.setup", "<= self.setup"))
    ran = copy.python(f"flowpart run {MIXED} --algorithm follow")
    assert (ran.returncode, "load_within_limit" in ran.stderr) == (1, True)
    fuzzed = copy.fuzz()
    assert (fuzzed.returncode, "load_within_limit (Lemmas" in fuzzed.stdout) == (1, True)
