"""`learn` and `one-eps` against the step test that the Coq theorems are about."""

import json
import random
import subprocess
from collections import Counter
from copy import deepcopy
from dataclasses import replace

import pytest
from hypothesis import settings

from flowpart import Instance, Setup, Step, Violation, build, workloads
from flowpart_fuzz.conformance.named_cases import vectors
from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_spec.algorithms.collocation import require_together
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.algorithms.learn.steps import StepTest
from flowpart_spec.checking.replay import Replay
from flowpart_spec.components import ColourCounts
from tests.faults.seeded.catalogue import FAULTS
from tests.proofs.coq import needs_coq
from tests.support import play
from tests.support.marks import is_deep
from tests.support.patching import applied

pytestmark = needs_coq


class Referee:
    def __init__(self, process):
        self._process = process

    def send(self, **message):
        print(json.dumps(message), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def start(self, setup):
        instance, epsilon = setup.instance, str(min(1, setup.epsilon))
        shape = {"k": instance.k, "servers": instance.servers, "home": instance.home}
        threshold = replace(setup, algorithm="one-eps").threshold
        assert self.send(type="init", epsilon=epsilon, threshold=threshold, **shape) == {
            "type": "ready"
        }

    def judge(self, pair, moves, price, keep):
        return self.send(type="request", pair=pair, moves=moves, price=price, keep=keep)


@pytest.fixture(scope="module")
def referee(built):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([built / "referee"], text=True, **pipes) as process:
        yield Referee(process)


class Refereed:
    """`one-eps`, which must be where Coq's two phases are, with a `learn` that passes the test."""

    def __init__(self, referee, setup, seen):
        referee.start(setup)
        self.referee, self.seen = referee, seen
        self.learn = build(replace(setup, algorithm="learn"), "off")
        self.one_eps = build(replace(setup, algorithm="one-eps"), "off")

    def serve(self, u, v):
        price_before, branches = self.learn.repack_price(), Counter(self.learn.branches)
        moves, price = self.learn.serve(u, v).moves, self.learn.repack_price()
        if price > price_before:
            assert not self.referee.judge((u, v), moves, price - 1, False)["allowed"], (
                "too high a price"
            )
        verdict = self.referee.judge((u, v), moves, price, True)
        assert verdict["allowed"], "the step test refuses it"
        assert verdict["voting"] != self.learn.overflowed
        step = self.one_eps.serve(u, v)
        assert list(self.one_eps.placement) == verdict["one_eps"], "not where the two phases are"
        assert self.one_eps.repack_price() == price
        self.seen += self.learn.branches - branches
        self.seen["second phase"] += self.one_eps.stopped
        return step


def test_the_code_passes_the_step_test(referee, request):
    seen, is_new = Counter(), is_deep(request.config)
    seed = random.randrange(1 << 30) if is_new else 0
    tested = SubjectUnderTest(lambda setup: Refereed(referee, setup, seen))
    failure = find_failure("one-eps", tested, seed, settings().max_examples, hunts=is_new)
    assert failure is None, f"seed {seed}"
    for _, case in vectors("learn"):
        play(Refereed(referee, case.setup, seen), case.requests)
    for shape in ("planted", "triples"):
        for k, servers in ((10, 4), (20, 6)):
            workload = workloads.generate(shape, k, servers, 3 * k * servers, seed)
            play(Refereed(referee, Setup("learn", workload.instance, "1/10"), seen), workload)
    routes = ("vote", "evict", "greedy", "integer_program", "last_resort")
    assert all(seen[f"learn.{route}"] for route in routes), seen
    assert seen["second phase"]


@pytest.mark.parametrize("fault", ["learn-never-votes", "learn-evicts-everything"])
def test_a_wrong_learn_does_not_pass_it(referee, fault):
    with applied(FAULTS[fault].edits), pytest.raises(AssertionError, match="step test refuses"):
        for _, case in vectors("learn"):
            play(Refereed(referee, case.setup, Counter()), case.requests)


class InPython:
    """The spec's own statement of the step test."""

    def __init__(self, setup):
        self.sizes = LearnSizes.of(setup)
        self.replay = Replay(setup.instance, setup.instance.processes)
        self.counts = ColourCounts(setup.instance)
        self.test = StepTest(self.sizes, self.replay, self.counts)

    def price_of(self, u, v, moves):
        """The least price at which a merging step passes, or None."""
        self.test.price = 0
        try:
            self.replay.follow(u, v, Step(moves))
            joined = self.counts.join(u, v)
            require_together(self.counts.components, self.replay, joined)
            self.test.take(u, joined)
        except Violation:
            return None
        return self.test.price


def test_the_step_test_of_the_spec_agrees_with_coq_on_wrong_steps_too(referee):
    rng, verdicts = random.Random(0), Counter()
    for seed in range(settings().max_examples // 4):
        k, servers = rng.choice([4, 6, 8, 12]), rng.choice([2, 3, 4])
        workload = workloads.generate(
            rng.choice(["planted", "mixed"]), k, servers, 3 * k * servers, seed
        )
        setup = Setup("learn", workload.instance, rng.choice(["1/4", "1/2", "1"]))
        learn, spec = build(setup, "off"), InPython(setup)
        referee.start(setup)
        for u, v in workload:
            if spec.counts.components.together(u, v):
                continue
            moves = learn.serve(u, v).moves
            for _ in range(6 if len(moves) > 2 else 1):
                extra = [
                    learn.component_of[p].members
                    for p in rng.choices(range(k * servers), k=rng.randint(1, 2))
                ]
                wrong = moves + tuple(
                    (p, s) for c in extra for s in [rng.randrange(servers)] for p in c
                )
                price = deepcopy(spec).price_of(u, v, wrong)
                verdicts["refused" if price is None else "repack" if price else "allowed"] += 1
                allowed = referee.judge((u, v), wrong, 10**6 if price is None else price, False)[
                    "allowed"
                ]
                assert allowed == (price is not None), (setup, u, v, wrong)
                assert not price or not referee.judge((u, v), wrong, price - 1, False)["allowed"]
            assert referee.judge((u, v), moves, spec.price_of(u, v, moves), True)["allowed"]
    assert min(verdicts[kind] for kind in ("refused", "repack", "allowed")) >= 20, verdicts


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ({"type": "init", "k": 2, "servers": 1, "home": [0], "epsilon": "2"}, "at most 1"),
        ({"type": "request", "pair": [0, 1], "price": 0, "moves": [[4, 0]]}, "a process below 4"),
        ({"type": "request", "pair": [0, 1], "moves": []}, "price is missing"),
    ],
)
def test_the_referee_refuses_what_the_theorems_do_not_cover(referee, message, cause):
    referee.start(Setup("learn", Instance(2, 2)))
    assert cause in referee.send(**message)["message"]
