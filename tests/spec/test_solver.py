"""HiGHS beside signals, a host program's own use of it, its errors, and the user's work limit."""

import pathlib
import signal
import subprocess
import sys
import time
import tomllib
from unittest import mock

import highspy
import pytest
from packaging.requirements import Requirement

from flowpart import Instance, create, workloads
from flowpart_spec.errors import SolverError
from flowpart_spec.packing.milp import Program
from tests.support import ROOT, play

# Says when the solver starts, so that the signal comes while it runs.
ANNOUNCING = """
import highspy
from flowpart.cli import main
run = highspy.Highs.run
def announced(solver):
    if solver.getNumCol() > 2_000:
        print("solving", flush=True)
    return run(solver)
highspy.Highs.run = announced
main()
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_command_while_the_solver_runs(number, flowpart):
    flowpart("generate mixed -k 16 --servers 8 --requests 400 -o t.csv")
    arguments = ["opt", "t.csv", "-k", "16", "--servers", "8", "--time-limit", "6000"]
    with subprocess.Popen(
        [sys.executable, "-c", ANNOUNCING, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            assert child.stdout.readline() == b"solving\n"
            time.sleep(0.3)
            child.send_signal(number)
            assert child.wait(20) == 128 + number
        finally:
            child.kill()
        assert b"Traceback" not in child.stderr.read()


def test_it_coexists_with_a_host_that_uses_more_threads():
    program = """
import highspy
from flowpart_spec import Instance
from flowpart_spec.offline import optima
def host():
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 3)
    solver.maximize(solver.addIntegral(0, 2.5))
    return solver.getModelStatus().name
def ours():
    return optima(Instance(4, 3), [(1, 2), (3, 5), (5, 8), (0, 8)], seconds=600).dynamic.lower
print(ours(), host(), ours(), host())
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "3 kOptimal 3 kOptimal\n", done.stderr


def test_an_error_of_the_solver_is_no_answer(flowpart):
    algorithm = create("repack", Instance(2, 2))
    with mock.patch.object(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError):
        with pytest.raises(SolverError):
            algorithm.serve(0, 2)
        flowpart("generate mixed -k 4 --servers 3 -o t.csv")
        done = flowpart("run t.csv -k 4 --algorithm repack")
    assert (done.status, done.out, "error: the solver HiGHS" in done.err) == (1, "", True)
    assert len(algorithm.serve(0, 2).moves) == 2


def test_solver_nodes_limits_every_program_of_a_repack():
    workload, limits = workloads.generate("triples", 24, 8, seed=3), []
    solve = Program.solve

    def watched(program, **options):
        limits.append(options["nodes"])
        return solve(program, **options)

    algorithm = create("learn", workload.instance, epsilon="1/20", solver_nodes=7)
    with mock.patch.object(Program, "solve", watched):
        play(algorithm, workload)
    assert algorithm.branches["learn.integer_program"]
    assert set(limits) == {7}


def test_the_optimum_that_highspy_1_14_0_gets_wrong(flowpart):
    pathlib.Path("t.csv").write_text("0,1\n0,7\n")
    assert flowpart("opt t.csv -k 4 --servers 2 --json").json["learning"] == {
        "lower": 2,
        "upper": 2,
    }


def test_no_version_of_highspy_that_is_known_to_be_faulty_may_be_installed():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (allowed,) = (r.specifier for r in map(Requirement, dependencies) if r.name == "highspy")
    assert list(allowed.filter(["1.11.0", "1.12.0", "1.13.1", "1.14.0", "1.16.0"])) == ["1.13.1"]
