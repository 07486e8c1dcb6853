"""A pass, a "valid" and a name in a result mean that the moves are those of that algorithm."""

import json
import sys
from pathlib import Path

import pytest

import flowpart as library
from flowpart import ALGORITHMS, Instance, RecordError, Setup, Step, Violation, build, workloads
from flowpart_fuzz import attack, hunt
from flowpart_spec import Judge
from flowpart_spec.checking.replay import Replay
from tests.support import EXAMPLES, ROOT, own_subjects

MIXED = EXAMPLES / "mixed.csv", "-k 32 --servers 8"
STAYS = ["--", sys.executable, "-I", "-S", str(ROOT / "tests/releases/3eec832/stays.py")]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ALGORITHMS if name != "never"])
def test_a_program_that_never_moves_passes_for_no_other_algorithm(flowpart, name):
    done = flowpart(f"conform --algorithm {name} --only paper --timeout 60 --json", STAYS)
    claim = {"affinity": "moves_follow_the_weights", "crep": "no_communication"}
    claim |= dict.fromkeys(["learn-phases", "repack-phases"], "phase_ends_with_a_proof")
    usual = "paths_follow_the_rules" if name.endswith("-eps") else "cluster_on_one_server"
    assert (done.status, done.json["cases"][0]["claim"]) == (1, claim.get(name, usual))


def test_the_judge_alone_holds_a_subject_to_affinity():
    with pytest.raises(Violation, match=r"moves_follow_the_weights.*expected = \[\(4, 0\)\]"):
        Judge(Setup("affinity", Instance(4, 2))).observe(0, 4, {})


@pytest.mark.parametrize("name", ["two-eps", "learn", "affinity"])
def test_the_judge_alone_refuses_a_false_mark(name):
    with pytest.raises(Violation, match="unlearned_breaks_the_restriction"):
        Judge(Setup(name, Instance(4, 2))).observe(0, 4, Step(unlearned=True))


@pytest.mark.slow
def test_a_renamed_record_is_not_valid_and_its_pages_say_so(flowpart):
    flowpart("run", *MIXED, "--algorithm never --record never.jsonl")
    Path("r").write_text(Path("never.jsonl").read_text().replace('"never"', '"two-eps"'))
    done = flowpart("verify r --json")
    assert (done.status, "paths_follow_the_rules" in done.json["reason"]) == (1, True)
    with pytest.raises(RecordError, match="paths_follow_the_rules"):
        library.verify("r")
    assert flowpart("verify r --level model").status == 0
    for files in ("r", "never.jsonl r"):
        assert flowpart(f"report {files} -o page.html").status == 0
        assert "r is not a run of two-eps, although it says so" in Path("page.html").read_text()
    assert "<td>not two-eps</td>" in Path("page.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", ALGORITHMS)
@pytest.mark.parametrize(("workload", "price"), [("triples", 1), ("noisy", 1), ("drifting", 5)])
def test_every_record_of_ours_is_valid_at_every_level(flowpart, name, workload, price):
    k = 6 if name.startswith(("repack", "ppl")) else 12
    for seed in range(3):
        trace = library.load_trace(workloads.generate(workload, k, 3, 90, seed))
        how = {"on_violation": "remote", "epsilon": "1/6", "migration_cost": price}
        library.run(name, trace, record="r", **how)
        done = flowpart("verify r --level exact --json")
        assert (done.err, done.json["taken_on_trust"]) == ("", 0)
        assert library.verify("r").requests == 90


def test_verify_applies_the_exact_rules_after_a_repack(flowpart):
    """The run goes on with a merge at which a bystander moves too."""
    instance, record = Instance(4, 3), Path("r")
    for seed in range(100):
        requests = list(workloads.generate("mixed", 4, 3, 30, seed))
        algorithm = library.create("learn", instance, epsilon="1/4")
        replay, steps = Replay.of(algorithm.setup), []
        for u, v in requests:
            is_past_a_solver = not algorithm.moves_are_documented
            steps.append(step := replay.follow(u, v, algorithm.serve(u, v)))
            alone = set(range(12)).difference(*requests[: len(steps)])
            room = [s for s in range(3) if replay.loads[s] < 4]
            strays = [(p, s) for p in alone for s in room if s != replay.placement[p]]
            if is_past_a_solver and step.moves and strays:
                steps[-1] = Step((*step.moves, strays[0]))
                break
        else:
            continue
        break
    header = {"format": "flowpart-run", "version": 1, "algorithm": "learn", "epsilon": "1/4"}
    lines = [header | {"k": 4, "servers": 3, "home": instance.home}]
    lines += [{"pair": p, "moves": s.moves} for p, s in zip(requests, steps, strict=False)]
    lines += [{"end": True, "requests": len(steps), "cost": replay.cost + 1}]
    record.write_text("\n".join(map(json.dumps, lines)))
    assert flowpart("verify r --level paper").status == 0
    assert f"line {len(steps) + 1}: moves_have_a_cause" in flowpart("verify r --level exact").err


def test_an_attack_files_a_program_under_its_own_name(flowpart):
    done = flowpart("attack --adversary path -k 16 --timeout 60 --json --record r", STAYS)
    assert done.json["algorithm"] == library.verify("r").algorithm == "stays.py"


def test_only_our_own_version_goes_by_a_built_in_name():
    def called_like_ours(setup):
        return own_subjects.Patient(setup)

    called_like_ours.__name__ = "Learn"
    subjects = build, own_subjects.Patient, called_like_ours
    names = [attack("path", subject, 4).summary.algorithm for subject in subjects]
    assert names == ["two-eps", "Patient", "your Learn"]
    found = hunt(own_subjects.Patient, lambda summary: summary.cost, effort=100, k=2)
    assert found.summary.algorithm == "Patient"


@pytest.mark.parametrize("option", ["--check full", "--migration-cost 2"])
def test_explain_runs_the_recorded_algorithm_again(flowpart, option):
    trace = EXAMPLES / "figure1.csv", "-k 4"
    flowpart("run", *trace, "--algorithm affinity --record r")
    assert flowpart("explain r", option).out.startswith("affinity, ")
    assert flowpart("explain r --algorithm learn", option).out.startswith("learn, ")
    flowpart("opt", *trace, "--schedule own")
    assert "which is not built in" in flowpart("explain own", option).err


@pytest.mark.slow
def test_a_name_like_a_built_in_one_is_shown_as_not_built_in(flowpart):
    flowpart("run", *MIXED, "--record r.jsonl --augmentation 2 --name", ["two\u2011eps"], STAYS)
    flowpart("run", *MIXED, "--record real.jsonl")
    assert "(not built in)" in flowpart("explain r.jsonl --requests 1-1").out
    for files, count in (("r.jsonl", 1), ("real.jsonl", 0), ("r.jsonl real.jsonl", 1)):
        flowpart(f"report {files} -o page")
        assert Path("page").read_text().count("is not built in") == count
