"""The library with labels, with a class of the user's, and with values of the wrong type."""

import io
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import flowpart
from flowpart import (
    InputError,
    Instance,
    Setup,
    Step,
    Violation,
    build,
    load_trace,
    run,
    verify,
    workloads,
)
from flowpart_fuzz import attack, machine_for
from flowpart_spec import Judge
from flowpart_spec.offline import optima, replay_schedule
from tests.support import FIGURE_1, ROOT, own_subjects

PAIRS = [("p2", "p3"), ("p4", "p10"), ("p10", "p1"), ("p1", "p4")]
HOMES = {"p1": "x", "p2": "x", "p3": "y", "p4": "y", "p10": "z", "idle": "z"}
FRAME = pd.DataFrame(PAIRS, columns=["src", "dst"])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("t.csv", index=False)
    pd.Series(HOMES).rename_axis("process").rename("server").to_csv("homes.csv")


@pytest.mark.parametrize("placement", [None, HOMES, pd.Series(HOMES), "homes.csv"], ids=type)
@pytest.mark.parametrize(
    "source", [PAIRS, [list(p) for p in PAIRS], FRAME, np.array(PAIRS), Path("t.csv")], ids=type
)
def test_every_source_gives_the_run_of_the_file(source, placement):
    given = None if placement is None else "homes.csv"
    expected = run("two-eps", load_trace("t.csv", 3, placement=given))
    found = run("two-eps", load_trace(source, 3, placement=placement))
    assert found == expected
    assert found.summary.cost > 0
    assert {type(label) for label in found.placement} == {str}
    assert found.placement["p1"] == found.placement["p10"] in ({"x", "y", "z"} if given else {0, 1})


def test_labels_and_servers_come_back_as_the_objects_given():
    grid = nx.grid_2d_graph(1, 2)
    grid.add_node("alone")
    homes = {(0, 0): ("rack", 1), (0, 1): ("rack", 2), "alone": ("rack", 2)}
    assert run("never", load_trace(grid, 2, placement=homes)).placement == homes
    assert load_trace(grid).labels == [(0, 0), (0, 1), "alone"]
    assert load_trace(iter([("7", "8")]), 2).labels == ["7", "8"]
    assert len(load_trace(nx.MultiGraph([(1, 2), (1, 2)]))) == 2


def test_whole_numbers_are_processes_whatever_their_type():
    Path("n.csv").write_text("1,4\n")
    for source in ("n.csv", np.array([[1, 4]]), pd.DataFrame([[1.0, 4]]), [(np.int8(1), 4)]):
        assert repr(load_trace(source, 2).labels) == "[1, 4]"
        assert list(load_trace(source, 2, 3)) == [(1, 4)]
        assert list(run("never", load_trace(source, 2, 3)).placement) == [0, 1, 2, 3, 4, 5]


def test_a_record_is_verified_by_its_path_and_is_a_trace():
    trace = load_trace("t.csv", 3)
    done = run(own_subjects.Moody, trace, augmentation=2, name="mine", seed=1, record="r.jsonl.gz")
    assert verify("r.jsonl.gz") == verify(Path("r.jsonl.gz")) == done.summary
    again = load_trace("r.jsonl.gz")
    assert (again.instance, again.labels, list(again)) == (
        trace.instance,
        trace.labels,
        list(trace),
    )
    with pytest.raises(InputError, match="also an input"):
        run("never", trace, record="t.csv")


def test_a_doubt_about_a_file_is_an_error_that_a_keyword_settles():
    Path("w.csv").write_text("1,2\n3,4\n5,NaN\n")
    with pytest.raises(flowpart.InputError, match="'NaN' may be a placeholder"):
        load_trace("w.csv")
    assert len(load_trace("w.csv", skip_incomplete=True)) == 2


def test_a_class_without_an_augmentation_gets_a_warning():
    trace = load_trace(PAIRS * 2, 2)
    with pytest.warns(UserWarning, match="a version of two-eps and gets its load limit"):
        run(own_subjects.Patient, trace)


def test_a_failure_of_a_class_says_where():
    trace = load_trace([("a", "c"), ("a", "c")], 2, placement={"a": 0, "c": 1, "d": 1})
    with pytest.raises(ZeroDivisionError, match="request 1 between a and c"):
        run(own_subjects.Crashes, trace, augmentation=1)
    with pytest.raises(Violation, match="request 2 between a and c"):
        run(own_subjects.Overloads, trace, augmentation=1)
    with pytest.raises(InputError, match=r"got None.*request 1 between a and c"):
        run(own_subjects.AnswersNone, trace)
    with pytest.raises(flowpart.ComponentTooLargeError, match='on_violation="remote"'):
        run("two-eps", load_trace(PAIRS, 2))


@pytest.mark.slow
def test_machine_for_takes_the_augmentation():
    machine_for(own_subjects.Patient, augmentation="3/2", unrestricted=True).TestCase().runTest()
    with pytest.raises(AssertionError, match=r"load_within_limit(.|\n)*Overloads-\w+\.jsonl"):
        machine_for(own_subjects.Overloads, augmentation="3/2").TestCase().runTest()


def test_the_library_loads_neither_pandas_nor_numpy():
    program = (
        "import sys, flowpart\n"
        "flowpart.run('two-eps', flowpart.load_trace([('a', 'b')]))\n"
        "assert not {'pandas', 'numpy', 'networkx', 'hypothesis'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_mapping_gives_its_values_as_homes():
    assert Instance(2, 3, {2: 1, 0: 2, 1: 2}).home == (2, 2, 1)


PATH = {"start": 3, "crossings": [1]}


@pytest.mark.parametrize(
    "answer",
    [
        Step([(5, 0)], [flowpart.Path(3, [1])]),
        {"moves": [[5, 0]], "paths": [PATH]},
        {"moves": np.array([[5, 0]]), "paths": [PATH]},
        SimpleNamespace(moves=[(np.int64(5), 0)], paths=[SimpleNamespace(**PATH)]),
    ],
)
def test_the_judge_takes_every_form_of_answer(answer):
    judge = Judge(Setup("two-eps", FIGURE_1[0]))
    judge.observe(np.int64(3), 5, answer)
    assert (judge.replay.migrations, judge.replay.certificate.size) == (1, 1)


def test_optima_takes_an_array_of_processes():
    assert optima(FIGURE_1[0], np.array(FIGURE_1[1])) == optima(*FIGURE_1)


@pytest.mark.slow
def test_plain_integers_floats_and_labels_pass_strict_mypy():
    Path("user.py").write_text(
        "from flowpart import Instance, Path, Setup, Step, load_trace, run\n"
        "from flowpart_spec import Judge, Process\n"
        "class Mine:\n"
        "    def __init__(self, setup: Setup) -> None: ...\n"
        "    def serve(self, u: int, v: int) -> Step:\n"
        "        return Step(moves=((u, 0),), paths=[Path(u, (1,))])\n"
        "moved: Process = Step([(1, 0)]).moves[0][0]\n"
        "Judge(Setup('never', Instance(2, 2, {0: 1}))).observe(0, 0, {})\n"
        "cost: int = run(Mine, load_trace([('a', 'b')]), augmentation='3/2').summary.cost\n"
        "Step(moves=[('a', 0)])\n"
        "import flowpart\n"
        "trace = load_trace([('a', 'b')], placement={'a': 'x', 'b': 'y'})\n"
        "where: dict[str, str] = run('two-eps', trace, epsilon=0.25).placement\n"
        "names: list[str] = trace.labels\n"
        "flowpart.build(Setup('learn', trace.instance, epsilon=0.25))\n"
        "flowpart.create('learn', trace.instance, epsilon=0.25)\n"
        "flowpart.sweep(k=[4, 8], algorithm=['learn', Mine], epsilon=0.25)\n"
        "flowpart.hunt(Mine, lambda summary: summary.cost, epsilon=0.25)\n"
        "flowpart.report(flowpart.compare(['learn', Mine], trace)).figures['cost'].savefig('a')\n"
        "flowpart.explain('learn', trace, epsilom=0.25)\n"
    )
    command = [sys.executable, "-m", "mypy", "--strict", f"--cache-dir={ROOT}/.mypy_cache/user"]
    done = subprocess.run([*command, "user.py"], capture_output=True, text=True)
    assert re.findall(r"user.py:(\d+): error", done.stdout) == ["10", "20"], done.stdout


INSTANCE, SETUP = Instance(2, 2), Setup("never", Instance(2, 2))
WRONG = {
    "expected the requests as pairs.*DataFrame.*load_trace": lambda: optima(INSTANCE, FRAME),
    "request 1 to be a pair of process numbers.*labels": lambda: optima(INSTANCE, PAIRS),
    "pair of process numbers, not array": lambda: optima(INSTANCE, np.ones((2, 2))),
    "pair of process numbers, not \\(0, 1, 2\\)": lambda: optima(INSTANCE, [(0, 1, 2)]),
    "expected an Instance, such as a trace's": lambda: optima(load_trace(PAIRS), []),
    "expected a number of seconds": lambda: optima(INSTANCE, [], seconds="3"),
    "expected each path to be a Path": lambda: optima(INSTANCE, [], [PATH]),
    "expected a schedule": lambda: replay_schedule(INSTANCE, [], [(0, 1)]),
    "not the class Patient.*flowpart.run": lambda: flowpart.create(own_subjects.Patient, INSTANCE),
    "expected an Instance": lambda: flowpart.create("never", load_trace(PAIRS)),
    "expected a Setup, not a value of type str": lambda: flowpart.build("never"),
    "unknown algorithm 'mine'": lambda: flowpart.build(Setup("mine", INSTANCE, augmentation=2)),
    "z must be positive": lambda: flowpart.create_flow(INSTANCE, "4"),
    "expected a workload's name": lambda: workloads.generate(None, 2, 2),
    "expected home to give": lambda: Instance(2, 2, 3),
    "as its keys, and lacks 0": lambda: Instance(2, 2, HOMES),
    "expected a record's path or a binary stream": lambda: verify(io.StringIO()),
    "cannot read missing": lambda: verify("missing"),
    "expected a Setup, not a value of type Instance": lambda: Judge(INSTANCE),
    "at request 1: serve must return": lambda: Judge(SETUP).observe(0, 1, [(0, 1)]),
    "names an unknown process: 0, -1": lambda: Judge(SETUP).observe(0, -1, {}),
    "expected a trace from flowpart.load_trace": lambda: run("never", PAIRS),
    "expected a class.*type Patient": lambda: run(own_subjects.Patient(SETUP), load_trace(PAIRS)),
    "for an algorithm of your own": lambda: run("never", load_trace(PAIRS), augmentation=2),
    "mine:Mine cannot be loaded": lambda: run("mine:Mine", load_trace(PAIRS), augmentation=2),
    "expected an output's path": lambda: run("never", load_trace(PAIRS), record=io.BytesIO()),
    "the seed must be": lambda: run(own_subjects.Patient, load_trace(PAIRS), seed="one"),
    "expected a class.*type str": lambda: attack("path", "two-eps", 4),
    "use `name` to name": lambda: machine_for(own_subjects.Patient, "mine", augmentation=2),
    "name of a built-in": lambda: attack("path", own_subjects.Patient, 4, name="learn"),
    "expected two columns": lambda: load_trace(FRAME.assign(weight=1)),
    "expected a path, pairs of labels": lambda: load_trace(HOMES),
    "request 2: expected a pair of labels, not 'ab'": lambda: load_trace([(1, 2), "ab"]),
    "request 1: expected a hashable label": lambda: load_trace([([1], 2)]),
    "request 2: a process is missing \\(nan": lambda: load_trace(pd.DataFrame([(1, 2), (3, None)])),
    "missing \\(<NA>": lambda: load_trace(pd.DataFrame([(1, None)], dtype="Int64")),
    "two labels with one text": lambda: load_trace([(1, "1")]),
    "k must be a whole number": lambda: load_trace(PAIRS, "32"),
    "are for a file": lambda: load_trace(FRAME, columns=("src", "dst")),
    "expected the placement as a path": lambda: load_trace(PAIRS, placement=[0, 1]),
    "request 2: process p4 is not in the placement": lambda: load_trace(
        PAIRS, placement={"p2": 0, "p3": 0}
    ),
    "the placement puts 2 processes on x": lambda: load_trace(PAIRS, 1, placement=HOMES),
}


@pytest.mark.parametrize("message", WRONG)
def test_a_wrong_value_gets_an_error_that_says_what_was_expected(message):
    with pytest.raises(InputError, match=message):
        WRONG[message]()


def test_a_workload_and_a_trace_bring_their_k_and_their_homes():
    workload = workloads.generate("planted", 4, 3, 5)
    trace = load_trace(workload)
    assert (trace.instance, list(trace)) == (workload.instance, list(workload))
    again = load_trace(load_trace(PAIRS, 2), k=3)
    assert (again.instance.k, again.instance.home) == (3, load_trace(PAIRS, 2).instance.home)
    assert again.labels == load_trace(PAIRS, 2).labels
    with pytest.raises(InputError, match="has its own processes and homes"):
        load_trace(workload, placement={0: 0})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_the_edges_of_a_graph_are_a_trace(kind):
    graph = kind([("a", "b"), ("b", "c")])
    for edges in (graph.edges, graph.edges()):
        assert list(load_trace(edges)) == list(load_trace(graph))


def test_the_library_has_the_defaults_of_the_commands(flowpart):
    ring = load_trace([(0, 2), (2, 1), (1, 3)], k=2)
    assert run("never", ring).summary.unlearned == 1
    for adversary, k, servers in (("colors", 32, 2), ("ring", 4, 4), ("doubling", 4, 4)):
        told = flowpart(f"attack --adversary {adversary} -k {k} --servers {servers} --json").json
        assert attack(adversary, build, k, servers).summary.as_dict().items() <= told.items()
