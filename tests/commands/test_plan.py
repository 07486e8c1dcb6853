"""The table of moves and the final placement: what to move, and where everything ends up."""

import csv
import io
import os
import pickle
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import flowpart as library
from flowpart import workloads
from flowpart.files.spreadsheets import as_it_was, write_table
from tests.support import EXAMPLES
from tests.support.examples import TWO_EPS, write_hostile_example
from tests.support.own_subjects import Patient

BOTH = "--moves moves.csv --final-placement end.csv"


def table(name):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def placement(name):
    return {row["process"]: row["server"] for row in table(name)}


def write(name, rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)


def replayed(homes, moves):
    at = dict(homes)
    for move in moves:
        assert at[move["process"]] == move["from"] != move["to"]
        at[move["process"]] = move["to"]
    return at


class Restless:
    """It lists moves that come to nothing, beside one that counts."""

    def __init__(self, setup):
        self.home = setup.instance.home

    def serve(self, u, v):
        return {"moves": [(u, self.home[v]), (u, self.home[u]), (0, u % 2)]}


class Thirds(library.TwoEps):
    def leaves(self, linked, size):
        return 3 * linked < size


@pytest.mark.parametrize("algorithm", [*library.ALGORITHMS, Patient, Restless, Thirds])
def test_the_moves_lead_from_the_homes_to_the_final_placement(algorithm, flowpart):
    # The requests that matter lie on both sides of the 512th, where a run begins a new batch.
    pairs = [(0, 0)] * 505 + list(workloads.generate("planted", 4, 3, seed=2))
    homes = {f"p{p}": "xyz"[p // 4] for p in range(12)}
    pairs = [(f"p{u}", f"p{v}") for u, v in pairs]
    room = {"augmentation": 2} if algorithm in (Patient, Restless) else {}
    trace = library.load_trace(pairs, k=4, placement=homes)
    done = library.run(algorithm, trace, moves="moves.csv", final_placement="end.csv", **room)
    assert replayed(homes, table("moves.csv")) == placement("end.csv") == done.placement
    copy = pickle.loads(pickle.dumps(done))
    assert len(done.moves) == done.summary.migrations
    assert bool(done.moves) == (algorithm != "never")
    assert table("moves.csv") == [row | {"request": str(row["request"])} for row in done.moves]
    assert copy.moves == done.moves
    told = library.explain(done).rows
    assert [(row["request"], row["process"], row["to"]) for row in done.moves] == [
        (row["request"], *move) for row in told for move in row["moves"]
    ]
    # The way to go on from a final placement rests on this.
    shorter = library.run(algorithm, library.load_trace(pairs[:515], 4, placement=homes), **room)
    assert shorter.moves == [row for row in done.moves if row["request"] <= 515]


def test_the_command_writes_both_tables(flowpart):
    done = flowpart("run", TWO_EPS, BOTH, "--json").json
    assert Path("moves.csv").read_bytes().startswith(b"request,process,from,to\n2,")
    assert Path("end.csv").read_bytes().startswith(b"process,server\na1,")
    assert len(table("moves.csv")) == done["migrations"]
    assert replayed(placement(EXAMPLES / "homes.csv"), table("moves.csv")) == placement("end.csv")
    whole = table("moves.csv")
    flowpart("explain", TWO_EPS, BOTH, "--requests 1-2")
    assert table("moves.csv") == whole


class Ticking:
    """It makes one move at every other request."""

    def __init__(self, setup):
        self.requests = 0

    def serve(self, u, v):
        self.requests += 1
        return {"moves": [(0, (self.requests + 1) // 2 % 2)]}


TIMED = "time,src,dst,calls\n30,b,d,1\n9,a,b,3\n10,c,d,0\n20.0,a,c,2\n40,a,c,1\n"
PRECISE = "2026-03-01T14:00:00.123456789+01:00"
DATED = "date,time,src,dst\n2026-03-02,08:00,a,c\n2026-03-01,09:00,b,d\n"


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        (TIMED, {}, ["9", "9", "20.0", "40"]),
        (TIMED, {"order": "file"}, ["30", "9", "20.0", "40"]),
        (TIMED, {"count": "none"}, ["9", "20.0", "40"]),
        (DATED, {}, ["2026-03-01 09:00"]),
        (DATED, {"order": "file"}, ["2026-03-02 08:00"]),
        (f"time,src,dst\n{PRECISE},a,c\n{PRECISE},b,d\n", {}, [PRECISE]),
        ("a c 1700000000\nb d 1700000005\n", {}, ["1700000000"]),
        ('{"ts": 2.5, "src": "a", "dst": "b"}\n{"ts": 1.5, "src": "c", "dst": "d"}\n', {}, ["1.5"]),
        ("born,src,dst\n1990-03-01,a,c\n1980-03-01,b,d\n", {"order": "file"}, [None]),
    ],
)
def test_a_move_has_the_time_of_its_request(text, options, times, flowpart):
    Path("t.csv").write_text(text)
    trace = library.load_trace("t.csv", k=2, **options)
    done = library.run(Ticking, trace, augmentation=2, moves="moves.csv")
    assert [row.get("time") for row in table("moves.csv")] == times
    assert [row.get("time") for row in done.moves] == times


def test_no_label_or_time_is_a_formula(flowpart):
    write(
        "t.csv",
        [("time", "src", "dst"), ("1", "a", "a"), ("2", "a", "a"), ("=NOW()", "=1+1", "@bob")],
    )
    write("homes.csv", [("process", "server"), ("=1+1", "+x"), ("@bob", "-y"), ("a", "-5")])
    words = "run t.csv -k 2 --placement homes.csv --algorithm components --order file"
    assert flowpart(words, BOTH).status == 0
    assert Path("moves.csv").read_text().endswith("\n3,'=NOW(),'@bob,'-y,'+x\n")
    assert placement("end.csv") == {"'=1+1": "'+x", "'@bob": "'+x", "a": "-5"}


@pytest.mark.parametrize(
    "label",
    [
        "=a",
        "@a",
        "-a",
        "-5",
        "+5",
        "'a",
        "'=a",
        "a,b",
        'a"b',
        "a;b",
        "#a",
        "%a",
        "进程",
    ],
)
def test_a_final_placement_within_k_is_a_start(label, flowpart):
    trace = library.load_trace(
        [(label, "u"), ("v", "u")], 3, placement={label: "x", "u": label, "v": "y"}
    )
    end = library.run("never", trace, final_placement="end.csv").placement
    again = library.load_trace([(label, "u")], 3, placement="end.csv")
    assert library.run("never", again).placement == end


@given(st.lists(st.text("-+=@'1.a ,\"#\t\r\n", min_size=1, max_size=5), min_size=2, max_size=4))
@example(["-1+2", " =1", "-1.5", "a\r=b"])
def test_any_cell_comes_back_whole_and_is_text_or_a_plain_number(cells):
    write_table(file := io.BytesIO(), [cells])
    (read,) = csv.reader(io.StringIO(file.getvalue().decode(), newline=""))
    assert list(map(as_it_was, read)) == cells
    for cell in read:
        if cell.lstrip().startswith(("=", "+", "-", "@")):
            assert cell[0] == "-" and cell[1:].replace(".", "", 1).isdigit()


def test_a_placement_of_the_user_keeps_its_apostrophes(flowpart):
    write("homes.csv", [("process", "server"), ("'s", "'x"), ("u", "y")])
    trace = library.load_trace([("'s", "u")], 2, placement="homes.csv")
    assert library.run("never", trace).placement == {"'s": "'x", "u": "y"}


def test_an_apostrophe_before_plain_text_is_no_mark(flowpart):
    homes = {"u": "'s-Hertogenbosch", "v": "y", "'t": "y"}
    write("homes.csv", [("process", "server"), *homes.items()])
    trace = library.load_trace([("u", "v")], 2, placement="homes.csv")
    assert library.run("never", trace).placement == homes


def test_hostile_labels_keep_their_rows(flowpart):
    flowpart("run", write_hostile_example()[0], BOTH)
    homes = dict(map(dict.values, table("homes.csv")))
    assert replayed(homes, table("moves.csv")) == placement("end.csv")


def test_a_final_placement_above_k_is_refused_with_the_way_to_go_on(flowpart):
    flowpart("run", TWO_EPS, BOTH)
    done = flowpart("run", EXAMPLES / "two-eps.csv", "-k 8 --placement end.csv")
    assert (done.status, "above k = 8" in done.err) == (2, True)
    assert "run the longer trace" in " ".join(done.err.split())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-k 4 --moves old --final-placement ./old", "old is named for two outputs"),
        ("-k 4 --moves no/../old --final-placement old", "old is named for two outputs"),
        ("-k 4 --moves old --record old", "old is named for two outputs"),
        ("-k 4 --record old --moves t.csv", "t.csv is also an input"),
        ("-k 4 --placement homes.csv --final-placement homes.csv", "homes.csv is also an input"),
        ("-k 4 --moves old --final-placement no/end.csv", "cannot write no/end.csv"),
        ("-k 2 --moves old --final-placement new", "breaks the learning restriction"),
    ],
)
def test_a_run_that_fails_leaves_every_file_as_it_was(words, message, flowpart):
    files = {"t.csv": "a,b\nb,c\n", "homes.csv": "a,x\nb,x\nc,y\n", "old": "kept"}
    for name, text in files.items():
        Path(name).write_text(text)
    done = flowpart("run t.csv", words)
    assert (done.status, message in done.err) == (2, True)
    assert {name: Path(name).read_text() for name in os.listdir()} == files
