"""A sweep's row has the fingerprint of what its cell really ran, and reports say what differs."""

import base64
import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from flowpart.experiments import provenance
from flowpart.experiments.grid import Grid
from flowpart.experiments.sweep import sweep
from flowpart.files.loading import Source
from flowpart.files.sweep_table import Fingerprint
from tests.support import FLOWPART

SWEEP = "sweep -o s.csv -k 2 --trace t.csv --jobs 1 --augmentation 2"
# It costs 3 if it stays, and 1 if it moves.
CLASS = """
class M:
    def __init__(self, setup):
        self.seed = setup.seed
    def serve(self, u, v):
        {decide}
        return {{"moves": [(2, 0)] * moves}}
"""


def rows():
    with open("s.csv", newline="") as file:
        return list(csv.DictReader(file))


def costs():
    return [row["cost"] for row in rows()]


@pytest.fixture(autouse=True)
def trace(flowpart, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    Path("t.csv").write_text("src,dst\na,b\n" + "a,c\n" * 3)


def edit_unnoticeably(file, text):
    """Keep the file's size and time, by which Python would recognise its old bytecode."""
    before = os.stat(file)
    Path(file).write_text(text)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("file", "decide"),
    [
        ("helper.py", "from helper import moves"),
        ("my settings.txt", "moves = int(open('my settings.txt').read()[-1])"),
        (
            "site-packages/mine/__init__.py",
            "import sys; sys.path.append('site-packages'); sys.dont_write_bytecode = True; "
            "from mine import moves",
        ),
    ],
    ids=["a module", "a data file", "an installed package"],
)
def test_whatever_a_class_reads_while_it_runs_is_in_the_fingerprint(flowpart, file, decide):
    Path("m.py").write_text(CLASS.format(decide=decide))
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text("moves = 0")
    subprocess.run([sys.executable, "-m", "compileall", "-ql", "."], check=True)
    flowpart(SWEEP, "--algorithm m:M")
    assert ("(1 from before)" in flowpart(SWEEP, "--algorithm m:M").out, costs()) == (True, ["3"])
    edit_unnoticeably(file, "moves = 1")
    assert ("computed again" in flowpart(SWEEP, "--algorithm m:M").err, costs()) == (True, ["1"])


def test_a_project_that_is_its_own_virtual_environment_is_not_taken_for_installed():
    assert not provenance.is_installed(os.path.join(sys.prefix, "helper.py"))
    assert provenance.is_installed(pytest.__file__)
    assert provenance.is_installed(csv.__file__)


def test_a_file_that_the_class_keeps_for_itself_is_no_input(flowpart):
    Path("count").write_text("")
    decide = "n = open('count').read(); open('count', 'w').write(n + '.'); moves = 0"
    Path("m.py").write_text(CLASS.format(decide=decide))
    assert flowpart(SWEEP, "--algorithm m:M --seed 1,2").err == ""
    assert "(2 from before)" in flowpart(SWEEP, "--algorithm m:M --seed 1,2").out


def test_code_that_is_edited_during_a_sweep_gets_two_fingerprints(flowpart):
    edit = "import pathlib; pathlib.Path('m.py').write_text(open('next').read()); moves = 0"
    Path("m.py").write_text(CLASS.format(decide=edit))
    Path("next").write_text(CLASS.format(decide="moves = 1"))
    command = SWEEP, "--algorithm m:M --seed 1,2,3"
    assert "has changed during the sweep" in flowpart(*command).err
    first, second, third = (Fingerprint.of(row).code for row in rows())
    assert (costs(), first != second == third) == (["3", "1", "1"], True)
    assert ("(2 from before)" in flowpart(*command).out, costs()) == (True, ["1", "1", "1"])


def test_a_program_that_changes_while_it_runs_counts_as_neither_version(flowpart):
    script = """[ -e once ] || { touch once; echo "# edited" >> p.sh; }
read -r line; echo '{"type":"ready"}'; while read -r line; do echo '{"type":"step"}'; done\n"""
    Path("p.sh").write_text(script)
    assert "has changed during the sweep" in flowpart(SWEEP, "-- sh p.sh").err
    assert "file:p.sh:" in rows()[0]["fingerprint"]
    assert "(0 from before)" in flowpart(SWEEP, "-- sh p.sh").out


def test_a_trace_that_is_edited_during_a_sweep_gives_no_row_under_its_old_digest():
    def edit(_):
        Path("t.csv").write_text("src,dst\na,b\nb,c\n")

    done = sweep(Grid([4], traces=[Source("t.csv")]), Path("s.csv"), jobs=1, show=edit)
    assert [row["error"][:40] for row in done.rows] == ["TraceChangedError: the trace or its plac"]


def test_standard_input_is_read_as_its_file_or_refused():
    command = [*FLOWPART, "sweep", "-o", "s.csv", "-k", "4", "--trace", "/dev/stdin"]
    piped = subprocess.run(command, input="a,b\n", capture_output=True, text=True)
    assert (piped.returncode, "it needs files" in piped.stderr, os.listdir()) == (
        2,
        True,
        ["t.csv"],
    )
    with open("t.csv") as file:
        subprocess.run(command, stdin=file, check=True, capture_output=True)
    assert rows()[0]["requests"] == "4"


def test_a_record_brings_its_epsilon_and_its_stop(flowpart):
    flowpart("generate mixed -k 16 --servers 4 -o w.csv")
    for stop, kept in ((1, 0), (9, 1)):
        ran = flowpart(f"run w.csv -k 16 --epsilon 1/8 --stop-at {stop} --record r.jsonl --json")
        done = flowpart("sweep -o s.csv -k 16 --trace r.jsonl --algorithm two-eps,never --jobs 1")
        assert f"({kept} from before)" in done.out
        assert (rows()[0]["epsilon"], costs()[0]) == ("0.125", str(ran.json["cost"]))
    flowpart("report s.csv")
    assert "two-eps with stop at 9" in figures()


def figures():
    found = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)', Path("s.html").read_text())
    return "".join(base64.b64decode(data).decode() for data in found)


def test_a_report_says_that_two_algorithms_had_different_inputs(flowpart):
    flowpart("sweep -o s.csv -k 4 --jobs 1 --algorithm two-eps --servers 2 --requests 30")
    flowpart("sweep -o s.csv -k 4 --jobs 1 --algorithm never --servers 3")
    flowpart("report s.csv")
    assert figures().count("two-eps, ℓ = 2, length 30") == 2
    assert figures().count("never, ℓ = 3, length by default") == 2
    page = Path("s.html").read_text()
    assert page.count("they differ in ℓ, the number of servers and in the length") == 2
    assert "In every row: k 4; epsilon 0.25; seed 0; check step; status ok" in page


def test_long_and_rare_columns_stand_under_their_rows(flowpart):
    flowpart("sweep -o s.csv -k 2,4 --trace t.csv --jobs 1 --solver-nodes 9")
    flowpart("report s.csv")
    page = Path("s.html").read_text()
    assert not {"error", "fingerprint", "solver nodes"} & set(re.findall(r'"col">([^<]*)', page))
    assert re.search(r'class="remark"[^>]*><div>error ComponentTooLargeError', page)


def test_a_fingerprint_is_read_back_whatever_its_files_are_called():
    one = Fingerprint("c" * 10, "d" * 10, "3", [("a b:c,\n\udcff code:1", "e" * 10), ("f", "0")])
    assert Fingerprint.of({"fingerprint": str(one)}) == one
