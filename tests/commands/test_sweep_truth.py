"""A sweep reuses a row only if it is known to be right, and loses none."""

import base64
import csv
import io
import os
import re
import shutil
import subprocess
import threading
import time
from pathlib import Path

import pytest

from flowpart import sweep
from flowpart.experiments.calling import Audience
from flowpart.files.results import sweep_table
from flowpart.files.results.fingerprint import told_apart
from tests.support import FLOWPART, ROOT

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
WAITS = """
import os, time
while not os.path.exists("cancelled") and "--check" not in os.sys.argv:
    open("started", "w").close()
    time.sleep(0.05)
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


def write_program(name="p.sh"):
    """It moves if its argument, or else the file `setting`, says 1."""
    Path(name).write_text(
        """[ "${1:-$(cat setting)}" = 1 ] && moves='[2,0]'
read -r line; echo '{"type":"ready"}'
while read -r line; do echo '{"type":"step","moves":['$moves']}'; done
"""
    )


def column(name):
    return [row[name] for row in rows()]


@pytest.mark.slow
def test_rows_that_are_not_asked_for_are_outdated_once_the_code_behaves_otherwise(flowpart):
    write_program()
    for setting, seeds, outdated in (("0", "1,2", []), ("0", "1", []), ("1", "1", ["2"])):
        Path("setting").write_text(setting)
        flowpart(SWEEP, "--seed", seeds, "-- sh p.sh")
        assert [row["seed"] for row in rows() if "outdated" in row["fingerprint"]] == outdated


@pytest.mark.slow
def test_a_report_keeps_two_versions_of_a_trace_apart_at_any_size(flowpart):
    def inputs():
        return [row["input"] for row in told_apart(rows())]

    flowpart("sweep -o s.csv --trace t.csv --algorithm never --jobs 1 -k 2,3")
    assert inputs() == ["t.csv", "t.csv"]
    Path("t.csv").write_text("src,dst\na,b\nb,c\n")
    flowpart("sweep -o s.csv --trace t.csv --algorithm never --jobs 1 -k 2,4")
    old, *new = inputs()
    assert (column("k"), new[0] == new[1] != old) == (["3", "2", "4"], True)


@pytest.mark.slow
def test_a_users_rows_are_computed_again_unless_the_user_vouches_for_them(flowpart):
    write_program()
    for setting, more, before, cost in (
        ("0", "", 0, "3"),
        ("1", "", 1, "1"),
        ("0", "--resume", 2, "1"),
    ):
        Path("setting").write_text(setting)
        done = flowpart(SWEEP, more, "--algorithm never -- sh p.sh")
        assert (f"({before} from before)" in done.out, costs()) == (True, ["3", cost])


@pytest.mark.slow
def test_an_edit_that_keeps_a_modules_size_and_time_is_run(flowpart):
    Path("m.py").write_text(CLASS.format(decide="from helper import moves"))
    for moves, cost in (("0", "3"), ("1", "1")):
        Path("helper.py").write_text(f"moves = {moves}")
        os.utime("helper.py", (10**9, 10**9))
        flowpart(SWEEP, "--algorithm m:M")
        assert costs() == [cost]


@pytest.mark.slow
def test_a_row_of_another_flowpart_or_another_trace_is_computed_again(flowpart):
    command = "sweep -o s.csv -k 2 --trace t.csv --algorithm never --jobs 1 --resume"
    flowpart(command)
    Path("s.csv").write_text(re.sub(r"\+\w+\n", "+edited\n", Path("s.csv").read_text()))
    assert "(0 from before)" in flowpart(command).out
    Path("t.csv").write_text("src,dst\na,b\nb,c\n")
    assert ("(0 from before)" in flowpart(command).out, column("requests")) == (True, ["2"])


@pytest.mark.slow
def test_two_commands_of_one_name_keep_their_rows(flowpart):
    write_program()
    for argument in "0101":
        done = flowpart(SWEEP, f"-- sh p.sh {argument}")
    assert (column("algorithm"), costs()) == (["p.sh", "p.sh (2)"], ["3", "1"])
    assert "called p.sh (2), since another p.sh has rows" in done.out


@pytest.mark.slow
def test_two_classes_of_one_name_keep_their_rows(flowpart):
    for module, moves in (("a", 0), ("b", 1)):
        Path(f"{module}.py").write_text(CLASS.format(decide=f"moves = {moves}"))
        flowpart(SWEEP, f"--algorithm {module}:M")
    assert (column("algorithm"), costs()) == (["M", "M (2)"], ["3", "1"])


@pytest.mark.slow
def test_one_trace_with_two_placements_keeps_its_rows(flowpart):
    for name, homes in (("p", "a,0\nb,0\nc,1\n"), ("q", "a,0\nb,1\nc,0\n")):
        Path(name).write_text("process,server\n" + homes)
        flowpart(f"sweep -o s.csv -k 2 --trace t.csv --algorithm never --jobs 1 --placement {name}")
    assert (column("input"), costs()) == (["t.csv", "t.csv (2)"], ["3", "1"])


@pytest.mark.slow
def test_a_typo_loses_no_row_and_resume_does_not_take_the_old_one_for_new(flowpart):
    for decide, more, status, cost, is_outdated in (
        ("moves = 0", "", 0, "3", False),
        ("moves = tpyo", "", 1, "3", True),
        ("moves = 1", "--resume", 0, "1", False),
    ):
        Path("m.py").write_text(CLASS.format(decide=decide))
        done = flowpart(SWEEP, more, "--algorithm m:M")
        assert (done.status, costs()) == (status, [cost])
        assert ("outdated" in rows()[0]["fingerprint"], "is kept" in done.out) == (is_outdated,) * 2


@pytest.mark.slow
def test_a_last_row_that_is_cut_anywhere_gives_no_wrong_figure(flowpart):
    Path("t.csv").write_text("src,dst\na,b\n" + "a,c\n" * 12)
    command = "sweep -o s.csv -k 2 --trace t.csv --algorithm never --jobs 1"
    flowpart(command)
    whole = Path("s.csv").read_bytes()
    Path("s.csv").write_bytes(whole[: whole.rindex(b",12") + 2])
    flowpart(command)
    assert Path("s.csv").read_bytes() == whole
    for end in range(whole.index(b"\n"), len(whole)):
        found = sweep_table.parse("s.csv", io.BytesIO(whole[:end]))
        assert [row["never_moving_cost"] for row in found] in ([], ["12"])


def stored_by_the_release(*edits):
    """The header and the first row of a sweep of version 3."""
    header, row, *_ = (ROOT / "tests/releases/3eec832/sweep.csv").read_text().splitlines()
    cells = [dict(zip(header.split(","), row.split(","), strict=True)) | edit for edit in edits]
    return "\n".join([header, *(",".join(one.values()) for one in cells)]).encode()


def test_version_3_is_upgraded():
    read = "code:c file:/home/ann/data.txt:"
    data = stored_by_the_release(
        {"input": "/home/ann/t.csv", "epsilon": "0.3333333333333333", "fingerprint": read + "1"},
        {"input": "/home/bo/t.csv", "error": "cannot read /home/bo/p", "fingerprint": read + "2"},
        {"input": "a\rb.csv", "never_moving_cost": "1"},
    )
    first, second, cut = found = sweep_table.parse("s.csv", io.BytesIO(data))
    assert [row["input"] for row in found] == ["t.csv", "t.csv (2)", "a\\rb.csv"]
    assert (first["exactly"], second["exactly"], cut["never_moving_cost"]) == (
        "epsilon=1/3",
        "",
        "",
    )
    assert (first["fingerprint"] != second["fingerprint"], "home" in str(found)) == (True, False)


def test_an_outdated_row_gives_way_to_the_one_that_an_interrupted_sweep_has_added():
    data = stored_by_the_release({"cost": "1", "fingerprint": "outdated"}, {"cost": "2"}) + b"\n"
    assert [row["cost"] for row in sweep_table.parse("s.csv", io.BytesIO(data))] == ["2"]


@pytest.mark.slow
def test_settings_and_names_that_look_alike_get_rows_of_their_own(flowpart):
    names = [os.fsdecode(name) for name in (b"a\xfe.csv", b"a\xff.csv", b"a\r.csv")]
    traces = [word for name in names for word in ("--trace", shutil.copy("t.csv", name))]
    command = "sweep -o s.csv -k 3 --algorithm learn --epsilon 1/3,0.3333333333333333 --jobs 1"
    flowpart(command, traces)
    assert "6 ok (6 from before)" in flowpart(command, traces).out
    assert column("input") == ["a\\xfe.csv", "a\\xff.csv", "a\\r.csv"] * 2
    assert (column("load_limit"), column("exactly")[2:4]) == ([*"444333"], ["epsilon=1/3", ""])


@pytest.mark.slow
def test_a_cell_that_the_cluster_cancels_is_computed_again(flowpart, dask_scheduler):
    """The scheduler tells its clients of a restart, while the first cell is running."""
    from distributed import Client

    def restart():
        while not Path("started").exists():
            time.sleep(0.05)
        with Client(dask_scheduler, set_as_default=False) as client:
            client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.report({"op": "restart"}))
        Path("cancelled").touch()

    Path("m.py").write_text(CLASS.format(decide="moves = 1") + WAITS)
    threading.Thread(target=restart, daemon=True).start()
    done = flowpart(SWEEP, f"--algorithm m:M --seed 1,2,3 --scheduler {dask_scheduler}")
    assert (done.err, costs()) == ("", ["1"] * 3)


def test_a_trace_that_is_edited_during_a_sweep_gives_no_row_under_its_old_digest(monkeypatch):
    def edit(*_):
        Path("t.csv").write_text("src,dst\na,b\nb,c\n")

    monkeypatch.setattr(Audience, "tell", edit)  # which is told of the trace once it is read
    done = sweep("s.csv", k=4, trace="t.csv", jobs=1)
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
    assert "In every row: k 4; epsilon 1/4; seed 0; check step; migration cost 1; status ok" in page


def test_long_and_rare_columns_stand_under_their_rows(flowpart):
    flowpart("sweep -o s.csv -k 2,4 --trace t.csv --jobs 1 --solver-nodes 9")
    flowpart("report s.csv")
    page = Path("s.html").read_text()
    assert not {"error", "fingerprint", "solver nodes"} & set(re.findall(r'"col">([^<]*)', page))
    assert re.search(r'class="remark"[^>]*><div>error ComponentTooLargeError', page)
