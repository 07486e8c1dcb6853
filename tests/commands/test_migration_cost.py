"""`--migration-cost` in every command, and in the files that they write."""

import csv
import io
import json
import shutil
import sys
from pathlib import Path

import pytest

import flowpart as library
import flowpart_fuzz
from flowpart import workloads
from flowpart.files.results import sweep_table
from flowpart_fuzz.subjects.answering import answer_all
from flowpart_spec.description import DESCRIPTIONS
from tests.support import ROOT, brute_force
from tests.support.documents import validator
from tests.support.patching import without_programs

TRACE = "t.csv -k 4 --servers 3"
OWN = "--algorithm tests.support.own_subjects:BreaksEven --augmentation 3/2"
IGNORING = [name for name in library.ALGORITHMS if not DESCRIPTIONS[name].weighs_migration_cost]


@pytest.fixture(autouse=True)
def trace(flowpart, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    flowpart("generate planted -k 4 --servers 3 --requests 120 -o t.csv")


def lines(file):
    return list(map(json.loads, Path(file).read_text().splitlines()))


def rows(file):
    return list(csv.DictReader(Path(file).read_text().splitlines()))


@pytest.mark.slow
def test_a_class_that_reads_the_price_has_one_cost_everywhere(flowpart):
    ran = flowpart(f"run {TRACE} {OWN} --migration-cost 3 --record r.jsonl --json").json
    cost = 3 * ran["migrations"] + ran["communications"]
    assert (ran["cost"], int(Path("count-3").read_text()), ran["migration_cost"]) == (cost, cost, 3)
    assert ran["migrations"] > 0
    assert flowpart("verify r.jsonl --json").json["cost"] == library.verify("r.jsonl").cost == cost
    flowpart(f"sweep -o s.csv --trace {TRACE} {OWN} --migration-cost 1,3 --jobs 1")
    assert {row["migration_cost"]: int(row["cost"]) for row in rows("s.csv")} == {
        "1": int(Path("count-1").read_text()),
        "3": cost,
    }
    compared = flowpart(f"compare {TRACE} {OWN} --migration-cost 3 --time-limit 0.01 --json").json
    assert (compared["algorithms"][0]["cost"], compared["migration_cost"]) == (cost, 3)
    explained = flowpart("explain r.jsonl --json").out.splitlines()
    assert sum(json.loads(line)["cost"] for line in explained) == cost
    flowpart("report r.jsonl")
    assert f"{cost} = 3 × {ran['migrations']} migrations" in Path("r.html").read_text()


@pytest.mark.parametrize("algorithm", IGNORING)
def test_the_other_algorithms_keep_their_moves_and_contracts(algorithm, flowpart):
    command = f"run {TRACE} --algorithm {algorithm} --check full --record"
    flowpart(command, "one")
    done = flowpart(command, "dear --migration-cost 1000")
    assert "any guarantee holds with a further factor of 1,000." in done.words
    assert lines("one")[1:-1] == lines("dear")[1:-1]
    assert flowpart("verify dear --level paper").status == 0


def test_at_1_nothing_changes(flowpart):
    command = f"run {TRACE} --algorithm affinity --record"
    assert flowpart(command, "usual").out == flowpart(command, "one --migration-cost 1").out
    assert Path("usual").read_bytes() == Path("one").read_bytes()
    assert (lines("one")[0]["version"], "migration_cost" in lines("one")[0]) == (1, False)


def test_a_record_has_a_version_that_older_releases_refuse(flowpart):
    cost = flowpart(f"run {TRACE} --migration-cost 6 --record r --json").json["cost"]
    header, *rest = lines("r")
    assert (header["version"], header["migration_cost"]) == (2, 6)
    assert flowpart("run r --json").json["cost"] == cost  # as a trace, it brings its price along
    assert flowpart("run r --migration-cost 1 --json").json["cost"] == cost // 6
    schema = validator("record-header")
    assert schema.is_valid(header)
    for change, reason in (
        ({"version": 1}, f"the end line has cost = {cost}, but the replay gives {cost // 6}"),
        ({"migration_cost": 5}, "the end line has cost"),
        ({"migration_cost": None}, "the migration cost must be a whole number"),
        ({"migration_cost": 0}, "the migration cost must be a whole number"),
    ):
        Path("changed").write_text("\n".join(map(json.dumps, [header | change, *rest])))
        assert reason in flowpart("verify changed").err
        assert schema.is_valid(header | change) == ("end line" in reason)


def test_init_tells_the_price_and_serve_uses_it(flowpart):
    program = """
import json, sys
for message in map(json.loads, sys.stdin):
    if message["type"] == "init":
        print(message["version"], message["migration_cost"], file=open("told", "a"))
    print('{"type":"ready"}' if message["type"] == "init" else '{"type":"step"}', flush=True)
"""
    subject = ["--augmentation", "1", "--name", "stays", "--", sys.executable, "-c", program]
    for command in (f"run {TRACE}", "conform --only paper,edge".replace(",", " --only ")):
        assert flowpart(command, "--migration-cost 5", subject).status == 0
    assert set(Path("told").read_text().splitlines()) == {"1 5"}

    def answer(**more):
        init = {"type": "init", "version": 1, "algorithm": "affinity", "k": 4, "servers": 2}
        init |= {"epsilon": "1", "home": [0, 1]} | more
        sent, sink = [init, {"type": "request", "pair": [0, 1]}], io.BytesIO()
        answer_all(io.BytesIO("\n".join(map(json.dumps, sent)).encode()), sink, library.build)
        return sink.getvalue().decode()

    assert ("moves" in answer(), "moves" in answer(migration_cost=9)) == (True, False)
    for key, value in (("migration_cost", "9"), ("seed", "abc"), ("augmentation", 2.25)):
        assert f"at `$.{key}`" in answer(**{key: value})


def test_opt_and_its_files_are_at_the_same_price(flowpart):
    Path("t.csv").write_text("0,2\n" * 9 + "0,1\n" * 2)
    saved = "--schedule best --certificate proof"
    with without_programs():
        found = flowpart(f"opt t.csv -k 2 --migration-cost 3 {saved} --json").json["dynamic"]
    optimum = brute_force.dynamic(library.Instance(2, 2, [0, 0, 1]), [(0, 2)] * 9 + [(0, 1)] * 2, 3)
    assert 3 <= found["certificate_bound"] <= found["lower"] <= optimum == found["upper"]
    checked = flowpart("verify best --certificate proof --json").json
    assert (checked["cost"], checked["migration_cost"]) == (optimum, 3)
    flowpart("run t.csv -k 2 --algorithm affinity --record cheap")
    assert "made for a migration cost of 3" in flowpart("verify cheap --certificate proof").err
    assert "differ in the cost of a migration" in flowpart("report cheap best").err


@pytest.mark.parametrize(
    "attack",
    [
        "path -k 16",
        "colors -k 32",
        "gap -k 11",
        "ring -k 4 --servers 4",
        "pivot -k 4",
        "doubling -k 4 --servers 4",
    ],
)
def test_an_adversary_plays_the_same_and_both_sides_pay_the_price(attack, flowpart):
    one, dear = (
        flowpart(f"attack --adversary {attack} --migration-cost {price} --record r --json").json
        for price in (1, 4)
    )
    assert dear["cost"] == 4 * one["migrations"] + one["communications"]
    assert dear["best_lower_bound"] <= dear["offline_cost"] <= 4 * one["offline_cost"]
    assert dear["ratio"] == dear["cost"] / dear["offline_cost"]
    assert dear.get("perfect_cost", 0) == 4 * one.get("perfect_cost", 0)
    assert library.verify("r").cost == dear["cost"]


def test_search_divides_by_the_optimum_at_the_same_price():
    found = flowpart_fuzz.attack("search", library.build, 2, max_length=3, migration_cost=3)
    assert found.offline_cost == brute_force.dynamic(found.setup.instance, found.requests, 3)
    assert found.summary.cost == 3 * found.summary.migrations > 0


def stored_rows():
    return sweep_table.parse("s.csv", io.BytesIO(Path("s.csv").read_bytes()))


def test_rows_without_the_cost_of_never_moving_still_count_in_the_caption(flowpart):
    """Version 1 of the CSV lacks that cost, and has only the price 1."""
    command = f"sweep -o s.csv --trace {TRACE} --algorithm components --jobs 1 --migration-cost"
    flowpart(command, "1")
    lines = Path("s.csv").read_text().splitlines()
    Path("s.csv").write_text("".join(",".join(line.split(",")[:20]) + "\n" for line in lines))
    flowpart(command, "2,50")
    flowpart("report s.csv")
    assert "only where a migration costs 1, 2." in Path("s.html").read_text()


def test_a_sweep_over_prices_has_its_figure(flowpart):
    command = f"sweep -o s.csv --trace {TRACE} --algorithm components --jobs 1 --migration-cost"
    flowpart(command, "1,2")
    assert "3 ok (2 from before)" in flowpart(command, "1,2,50").out
    assert flowpart("report s.csv --figures f").status == 0
    page = Path("s.html").read_text()
    assert "<h2>Cost against the cost of a migration: " in page
    assert "cheaper than never moving only where a migration costs 1, 2." in page
    (figure,) = Path("f").glob("price-*.svg")
    assert b"never moving" in figure.read_bytes()
    staying = flowpart(f"run {TRACE} --json").json["never_moving_cost"]
    assert {row["never_moving_cost"] for row in rows("s.csv")} == {str(staying)}


@pytest.mark.parametrize("release", ["da88473", "629b1f8"])
def test_an_old_sweep_opens_with_a_price_of_1(release):
    shutil.copy(ROOT / "tests/releases" / release / "sweep.csv", "s.csv")
    old = stored_rows()
    assert {row["migration_cost"] for row in old} == {"1"}
    assert not any(name.startswith("price") for name in library.report("s.csv").figures)


@pytest.mark.parametrize("value", ["0", "1.5", "many", "1000001"])
@pytest.mark.parametrize("command", [f"run {TRACE}", f"opt {TRACE}", "sweep -o s.csv -k 4"])
def test_a_bad_price_is_refused(command, value, flowpart):
    done = flowpart(command, "--migration-cost", value)
    assert (done.status, "--migration-cost" in done.err) == (2, True)


def test_explain_gives_the_reasons_of_affinity(flowpart):
    with open("t.csv", "wb") as file:
        workloads.generate("noisy", 4, 3, 600).write(file)
    words = flowpart(f"explain {TRACE} --algorithm affinity --migration-cost 6").words
    for said in ("a migration costs 6", "Never moving has lately been", "a move must gain more"):
        assert said in words
