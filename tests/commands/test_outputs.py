"""The files that commands write: they replace nothing else, and can be passed on to others."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.slow
TOKEN = "s3cr3t-t0ken"
# It prints its arguments, and then crashes.
LEAKS = "import sys\nprint(*sys.argv, file=sys.stderr)\nraise ValueError(sys.argv[2][-12:])\n"


def record(flowpart, name, options="-k 4"):
    assert flowpart("run", EXAMPLES / "figure1.csv", options, "--record", name).status == 0


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


def assert_refused(flowpart, command, reason):
    before = contents()
    done = flowpart(command)
    assert (done.status, reason in done.err, contents() == before) == (2, True, True)


def test_a_page_replaces_only_the_page_of_its_own_input(flowpart):
    for name in ("index.jsonl", "run.k2", "run.k4", "run.jsonl", "run.jsonl.gz"):
        record(flowpart, name)
    Path("index.html").write_text("precious")
    assert_refused(flowpart, "report index.jsonl", "index.html exists")
    wrote = [
        flowpart("report", name).out for name in ("run.k2", "run.k4", "run.jsonl", "run.jsonl")
    ]
    assert [line.split()[1] for line in wrote] == ["run.k2.html", "run.k4.html", *["run.html"] * 2]
    assert_refused(flowpart, "report run.jsonl.gz", "run.html exists")
    assert flowpart("report run.k2 run.k4").status == 0
    assert_refused(flowpart, "report run.k2 run.jsonl", "comparison.html exists")


def test_a_page_without_a_mark_is_known_by_its_title(flowpart):
    record(flowpart, "run.jsonl")
    Path("run.html").write_text("<title>run.jsonl · flowpart</title>")
    assert flowpart("report run.jsonl").out == "wrote run.html\n"


def test_figures_replace_only_the_figures_of_their_own_input(flowpart):
    for name in ("cost.svg", "a", "b"):
        record(flowpart, name)
    assert_refused(flowpart, "report cost.svg --figures .", "is also an input")
    assert [flowpart("report a --figures f").status for _ in range(2)] == [0, 0]
    assert_refused(flowpart, "report b --figures f", "f/cost.svg exists")


def test_a_folder_of_records_holds_one_trace(flowpart):
    Path("a.csv").write_text("src,dst\na,b\nb,c\n")
    Path("b.csv").write_text("src,dst\na,b\na,c\n")
    command = "compare {} -k 3 --records d --algorithm {}"
    assert [
        flowpart(command.format("a.csv", name)).status for name in ("learn", "learn,never")
    ] == [0, 0]
    assert_refused(flowpart, command.format("b.csv", "crep"), "is a record of another trace")
    Path("d/crep.jsonl").write_text("precious")
    assert_refused(flowpart, command.format("a.csv", "crep"), "is no run record")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    "files", ["--schedule /dev/full --certificate old", "--schedule old --certificate /dev/full"]
)
def test_an_opt_that_cannot_write_one_file_keeps_the_other(flowpart, files):
    Path("old").write_text("precious")
    shutil.copy(EXAMPLES / "figure1.csv", "t.csv")
    assert_refused(flowpart, f"opt t.csv -k 4 {files}", "No space left")


@pytest.mark.parametrize(
    ("form", "secret"),
    [("{}", TOKEN), ("https://ann:{}", TOKEN), ("{}", "P@ss!w0rd#1"), ("--pin={}", "48x1")],
)
def test_what_is_passed_on_holds_no_argument_and_no_absolute_path(flowpart, tmp_path, form, secret):
    Path("leaks.py").write_text(LEAKS)
    words = "--option", form.format(secret)
    program = ["--augmentation", "2", "--", sys.executable, str(tmp_path / "leaks.py"), *words]
    flowpart("conform --only paper --junit j.xml --failures", tmp_path / "failed", program)
    flowpart(
        "sweep -o s.csv -k 4 --jobs 1 --algorithm never --trace", EXAMPLES / "figure1.csv", program
    )
    flowpart("report", tmp_path / "s.csv")
    for file in ("j.xml", "s.csv", "s.html"):
        text = Path(file).read_text()
        assert "leaks.py" in text
        assert [part for part in (secret, tmp_path, ROOT, sys.prefix) if str(part) in text] == []
    assert "--level model -- COMMAND</failure>" in Path("j.xml").read_text()


@pytest.mark.parametrize("command", [[f"KEY={TOKEN}", "sh"], [f"sh p.sh --token {TOKEN}"]])
def test_a_mistyped_command_gets_no_row(flowpart, command):
    done = flowpart("sweep -o s.csv -k 4 --augmentation 2 --", command)
    assert (done.status, "no such program" in done.err, os.listdir()) == (2, True, [])


def test_a_program_is_never_named_after_the_value_of_an_option(flowpart):
    script = f'read -r line; echo \'{{"type":"ready"}}\' # {TOKEN}'
    Path("t.csv").write_text("src,dst\n")
    done = flowpart("run t.csv -k 2 --json --augmentation 2 --", ["sh", "-c", script])
    assert done.json["algorithm"] == "sh"


def test_the_page_of_a_run_names_no_folder(flowpart, tmp_path):
    flowpart("generate planted -k 4 --servers 2 --requests 2100 -o t.csv")
    for name in "ab":
        flowpart(f"run t.csv -k 4 --record {name}")
    flowpart("report", tmp_path / "a")
    flowpart("report", tmp_path / "a", tmp_path / "b")
    assert "flowpart report a --requests 2001-2100" in Path("a.html").read_text()
    assert "<td>two-eps (b)</td>" in Path("comparison.html").read_text()
