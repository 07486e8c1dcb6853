"""Programs written against the library pages of both releases, using every attribute on them."""

import copy
import io
import pickle
from fractions import Fraction

import icontract
import pytest
from hypothesis.stateful import RuleBasedStateMachine

import flowpart
import flowpart_fuzz
import flowpart_spec
from flowpart import Instance, Path, Setup, Step, workloads
from flowpart_spec import offline

FIGURE_1 = [(1, 2), (3, 5), (5, 8), (0, 8)]


def test_instances_and_setups():
    instance = Instance(k=2, servers=3, home=[2, 0, 2])
    assert (instance.k, instance.servers, instance.processes) == (2, 3, 3)
    assert (list(instance.home), list(Instance(2, 2).home)) == ([2, 0, 2], [0, 0, 1, 1])
    setup = Setup("two-eps", instance, Fraction(1, 2), stop_at=3)
    assert (setup.algorithm, setup.instance, setup.epsilon) == ("two-eps", instance, Fraction(1, 2))
    assert (setup.stop_at, setup.load_limit) == (3, 5)
    names = ("two-eps", "one-eps", "learn", "never", "components", "repack")
    limits = [Setup(name, Instance(100, 1), Fraction(3, 10)).load_limit for name in names]
    assert limits == [230, 130, 130, 100, 230, 100]


@pytest.mark.parametrize("check", ["off", "step", "full"])
def test_an_algorithm(check):
    algorithm = flowpart.create("two-eps", Instance(4, 3), epsilon="1/4", check=check)
    assert isinstance(algorithm, flowpart.Algorithm)
    assert algorithm.setup == Setup("two-eps", Instance(4, 3), Fraction(1, 4))
    algorithm.serve(1, 2)
    for twin in (pickle.loads(pickle.dumps(algorithm)), copy.deepcopy(algorithm), algorithm):
        step = twin.serve(3, 5)
        assert (step.moves, step.unlearned) == (((5, 0),), False)
        assert [(path.start, path.crossings) for path in step.paths] == [(3, (2,))]
    assert list(algorithm.placement) == [0, 0, 0, 0, 1, 0, 1, 1, 2, 2, 2, 2]
    assert algorithm.categories() == {"flow": 2, "large": 2, "merge": 0, "mono": 0, "schedule": 0}
    totals = {"algorithm": "two-eps", "k": 4, "servers": 3, "processes": 12, "epsilon": "1/4"}
    totals |= {"requests": 2, "migrations": 1, "communications": 0, "cost": 1, "lower_bound": 1}
    totals |= {"certified_ratio": 1, "max_load": 5, "load_limit": 9, "unlearned": 0}
    summary = algorithm.summary()
    assert isinstance(summary, flowpart.Summary)
    assert {name: getattr(summary, name) for name in totals} == totals
    assert totals.items() <= summary.as_dict().items()


def test_flow_alone():
    flow = flowpart.create_flow(Instance(4, 3), 4, check="full")
    assert isinstance(flow, flowpart.SingleFlow)
    for pair in FIGURE_1[:3]:
        flow.serve(*pair)
    assert (flow.stopped, flow.free, flow.q_path(5)) == (False, {3, 5}, Path(8, (3,)))
    flow.serve(0, 8)
    with pytest.raises(flowpart.FlowStoppedError):
        flow.serve(0, 1)


def test_errors():
    with pytest.raises(flowpart.RecordError) as caught:
        flowpart.verify(io.BytesIO(b""))
    assert (caught.value.line, caught.value.reason) == (1, "the file is empty")
    algorithm = flowpart.build(Setup("learn", Instance(3, 2), Fraction(1, 10)))
    algorithm.serve(0, 1), algorithm.serve(3, 4)
    for pair, error in [
        ((0, 6), flowpart.UnknownProcessError),
        ((0, 3), flowpart.ComponentTooLargeError),
        ((2, 5), flowpart.UnpackableError),
    ]:
        with pytest.raises(error):
            algorithm.serve(*pair)


def test_the_judge():
    setup = flowpart_spec.Setup("two-eps", flowpart_spec.Instance(4, 3), Fraction(1, 4))
    u, v = flowpart_spec.Process(3), flowpart_spec.Process(5)
    path = flowpart_spec.Path(u, (flowpart_spec.Time(1),))
    flowpart_spec.Judge(setup).observe(u, v, Step(((v, flowpart_spec.Server(0)),), (path,)))
    flowpart_spec.Judge(setup, by_the_paper=False).observe(u, v, Step())
    with pytest.raises(icontract.ViolationError) as caught:
        flowpart_spec.Judge(setup).observe(u, v, Step())
    found = caught.value
    assert (found.claim, found.statement) == ("paths_follow_the_rules", "section 4.3.1")
    assert (found.request, list(found.values)) == (1, ["expected", "actual"])


def test_workloads_and_optima():
    workload, file = workloads.generate("planted", 2, 2, requests=3, seed=1), io.BytesIO()
    workload.write(file)
    assert isinstance(workload, workloads.Workload)
    assert (workload.instance, sorted(map(len, workload.groups))) == (Instance(2, 2), [2, 2])
    assert file.getvalue().decode().split() == ["src,dst", *(f"{u},{v}" for u, v in workload)]
    found = offline.optima(Instance(4, 3), FIGURE_1, [Path(3, (2,))], seconds=600)
    assert isinstance(found, offline.Optima)
    chain = found.paths, found.lp, found.dynamic, found.static, found.learning
    assert chain[1:] == tuple(offline.Bounds(lower=n, upper=n) for n in (2, 3, 3, 5))
    assert (found.paths.lower, found.dynamic.upper, found.dynamic.exact) == (1, 3, True)
    replayed = offline.replay_schedule(Instance(4, 3), FIGURE_1, found.learning.witness)
    assert (replayed.cost, replayed.migrations, replayed.communications) == (5, 5, 0)


def test_attacks_and_machines():
    found = flowpart_fuzz.attack("gap", flowpart.build, 11, 2, algorithm="two-eps", epsilon="1/4")
    assert isinstance(found, flowpart_fuzz.Attack)
    assert (found.summary.cost, found.offline_cost, found.ratio) == (7, 4, 1.75)
    assert (found.cut_off, dict(found.details)) == (False, {"static_cost": 5})
    assert len(found.requests) == len(found.steps) == 10
    assert offline.replay_schedule(Instance(11, 2), found.requests, found.offline).cost == 4
    machine = flowpart_fuzz.machine_for(
        flowpart.build, "never", level="exact", reference=flowpart.build, failures="unused"
    )
    assert issubclass(machine, RuleBasedStateMachine)
    machine.TestCase().runTest()


class Follows:
    def __init__(self, setup):
        self.at, self.limit, self.seed = list(setup.instance.home), setup.load_limit, setup.seed

    def serve(self, u, v):
        if self.at.count(self.at[v]) == self.limit:
            return {}
        self.at[u] = self.at[v]
        return {"moves": [(u, self.at[v])]}


def test_a_trace_and_its_result(tmp_path):
    file, record = tmp_path / "t.txt", tmp_path / "run.jsonl"
    file.write_text("# calls\nn;src;dst\n1;ann;cy\n2;bo;di\n3;ann;cy\n")
    homes = {"ann": "r1", "bo": "r1", "cy": "r2", "di": "r2"}
    trace = flowpart.load_trace(file, 2, None, homes, columns="src,dst", separator=";")
    assert isinstance(trace, flowpart.Trace)
    assert (len(trace), list(trace.labels), trace.instance) == (3, [*homes], Instance(2, 2))
    assert list(trace) == [(0, 2), (1, 3), (0, 2)]
    read = trace.reading
    assert (read.compression, read.columns, read.names) == (None, (2, 3), ("src", "dst"))
    assert (read.format, read.first, read.skipped) == (
        "';'-separated",
        ("ann", "cy"),
        {"comment": 1},
    )
    result = flowpart.run("two-eps", trace, epsilon="1/2", check="full", record=record)
    assert isinstance(result, flowpart.Result)
    assert (result.placement, result.never_moving_cost) == (dict.fromkeys(homes, "r1"), 3)
    assert result.categories == {"flow": 4, "large": 4, "merge": 0, "mono": 0, "schedule": 0}
    assert (result.summary.best_lower_bound, result.summary.proved_ratio) == (2, 1)
    assert flowpart.verify(record) == result.summary


def test_an_algorithm_of_ones_own():
    setup = Setup("mine", Instance(2, 2, {0: 0, 1: 0, 2: 1, 3: 1}), augmentation="3/2", seed=7)
    assert (setup.augmentation, setup.seed, setup.load_limit) == (Fraction(3, 2), 7, 3)
    flowpart_spec.Judge(setup).observe(0, 2, Follows(setup).serve(0, 2))
    trace = flowpart.load_trace([(0, 2), (1, 3)], k=2, servers=2)
    summary = flowpart.run(Follows, trace, augmentation=1.5, name="mine", seed=7).summary
    assert (summary.algorithm, summary.migrations, summary.communications) == ("mine", 1, 1)
    own = {"augmentation": "3/2", "name": "mine", "seed": 7, "unrestricted": True}
    found = flowpart_fuzz.attack("search", Follows, 2, budget=600, max_length=2, **own)
    assert (found.summary.algorithm, found.details["exhaustive_up_to"]) == ("mine", 2)
    assert issubclass(flowpart_fuzz.machine_for(Follows, **own), RuleBasedStateMachine)


@pytest.mark.parametrize("name", ["crep", "learn-phases", "repack-phases", "affinity"])
def test_the_algorithms_and_workloads_without_the_restriction(name):
    assert {"noisy", "drifting", "chatty"} <= set(workloads.UNRESTRICTED_WORKLOADS)
    workload = workloads.generate("drifting", 2, 2, requests=20, seed=1, time_scale=4, noise=0.5)
    algorithm = flowpart.create(name, workload.instance, solver_nodes=1000)
    for pair in workload:
        algorithm.serve(*pair)
    assert (algorithm.summary().requests, algorithm.summary().unlearned) == (20, 0)
