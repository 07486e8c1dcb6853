"""Hypothesis state machines that attack a subject with learning-restricted sequences."""

import shlex
import time
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar, TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from hypothesis.strategies import DataObject, data

from flowpart_fuzz.aims import Aims, Requests
from flowpart_fuzz.case import FAILURES
from flowpart_fuzz.flow_aims import FlowAims
from flowpart_fuzz.reach import Reach, closeness
from flowpart_fuzz.scenarios import SEEDS, scenarios
from flowpart_fuzz.session import CaseFailedError, Level, Reference, Session, SubjectFactory, Target
from flowpart_fuzz.shrink import shrink
from flowpart_spec.parameters import FLOW, Setup, check_algorithm

Aimer = TypeVar("Aimer", bound=Aims)
_STEPS = 8
_SHOWN = 60
_EXAMPLES_PER_ROUND = 100
# A sequence ends after this many requests, and two more for each process.
_BASE_REQUESTS = 40


def _settings(**more: object) -> settings:
    return settings(
        deadline=None,
        stateful_step_count=_STEPS,
        phases=(Phase.reuse, Phase.generate, Phase.target),  # shrink.py does the shrinking
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        **more,  # type: ignore[arg-type]
    )


class Machine(RuleBasedStateMachine):
    """The rules that suit every algorithm. A subclass sets the class variables."""

    algorithm: ClassVar[str]
    subject: ClassVar[Target]
    override_threshold: ClassVar[bool] = False
    total: ClassVar[Reach]

    def __init__(self) -> None:
        super().__init__()
        self.reach = Reach()
        self.session: Session | None = None

    def failed(self, failure: CaseFailedError) -> None:
        raise failure

    def served(self, session: Session) -> None:
        """Called after each request."""

    def halted(self) -> bool:
        """Whether to stop issuing requests. Hypothesis's own draws go on regardless."""
        return False

    @initialize(choices=data())
    def start(self, choices: DataObject) -> None:
        self.scenario = choices.draw(scenarios(self.algorithm, self.override_threshold))
        try:
            self.session = None if self.halted() else Session(self.subject, self.scenario.setup)
        except CaseFailedError as failure:
            self.failed(failure)

    def play(self, aims: type[Aimer], aim: Callable[[Aimer], Requests], seed: int) -> None:
        session = self.session
        if session is None or self._is_over(session):
            return
        for u, v in aim(aims(self.scenario, session.judge, seed)):
            try:
                step = session.serve(u, v)
            except CaseFailedError as failure:
                self.failed(failure)
                return
            if step.moves or step.paths:
                self.reach.raise_ratios(closeness(session))
            self.served(session)
            if self._is_over(session):
                return

    def _is_over(self, session: Session) -> bool:
        rules = session.judge.rules
        if self.halted() or (self.algorithm == FLOW and rules and rules.whole.stopped):
            return True
        return len(session.requests) >= _BASE_REQUESTS + 2 * session.setup.instance.processes

    def teardown(self) -> None:
        if self.session:
            self.reach.branches.update(getattr(self.session.subject, "branches", {}))
            self.reach.sequences, self.reach.requests = 1, len(self.session.requests)
            self.reach.largest_k = self.session.setup.instance.k
            self.total.add(self.reach)
            for name, ratio in self.reach.ratios.items():
                hypothesis.target(ratio, label=name)

    @rule(seed=SEEDS)
    def scatter(self, seed: int) -> None:
        self.play(Aims, Aims.scatter, seed)

    @rule(seed=SEEDS)
    def tournament(self, seed: int) -> None:
        self.play(Aims, Aims.tournament, seed)


class PackingMachine(Machine):
    """For the algorithms that keep components together."""

    @rule(seed=SEEDS)
    def outvote(self, seed: int) -> None:
        self.play(Aims, Aims.outvote, seed)

    @rule(seed=SEEDS)
    def crowd_one_server(self, seed: int) -> None:
        self.play(Aims, Aims.crowd, seed)

    @rule(seed=SEEDS)
    def force_repack(self, seed: int) -> None:
        self.play(Aims, Aims.reveal, seed)


class FlowMachine(Machine):
    @rule(seed=SEEDS)
    def pull_free_processes(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.pull, seed)

    @rule(seed=SEEDS)
    def collide_two_colours(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.collide, seed)

    @rule(seed=SEEDS)
    def spread_guests_over_colours(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.spread, seed)

    @rule(seed=SEEDS)
    def chain_to_a_long_path(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.long_path, seed)

    @rule(seed=SEEDS)
    def iterate_at_full_cost(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.iterate, seed)


class OneEpsMachine(FlowMachine, PackingMachine):
    pass


class TwoEpsMachine(FlowMachine):
    @rule(seed=SEEDS)
    def merge_under_the_threshold(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.merge_under_threshold, seed)

    @rule(seed=SEEDS)
    def swing_a_piece(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.swing, seed)

    @rule(seed=SEEDS)
    def pile_on_one_server(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.pile, seed)

    @rule(seed=SEEDS)
    def evict_a_piece(self, seed: int) -> None:
        self.play(FlowAims, FlowAims.evict_a_piece, seed)


_MACHINES = {FLOW: FlowMachine, "two-eps": TwoEpsMachine, "one-eps": OneEpsMachine}


def bind(algorithm: str, target: Target, **members: object) -> type[Machine]:
    """The machine for an algorithm, aimed at a target."""
    base = _MACHINES.get(algorithm, PackingMachine)
    members = {"algorithm": algorithm, "subject": target, "total": Reach(), **members}
    machine: type[Machine] = type(base.__name__, (base,), members)
    machine.TestCase.settings = _settings()
    return machine


def describe(failure: CaseFailedError) -> str:
    setup, requests = failure.case.setup, failure.case.requests
    shown = " ".join(f"{u}-{v}" for u, v in requests[-_SHOWN:])
    shown = f"… {shown}" if len(requests) > _SHOWN else shown
    return (
        f"{failure}\n"
        f"k = {setup.instance.k}, {setup.instance.servers} servers, "
        f"{setup.instance.processes} processes, ε = {setup.epsilon}\n"
        f"shortest trace found, of length {len(requests)}: {shown}"
    )


def reporter(
    target: Target, folder: Path, options: list[str]
) -> Callable[[Machine, CaseFailedError], None]:
    """A `failed` method that shrinks the case, saves it, and says how to replay it."""
    reports: dict[object, tuple[str, Exception]] = {}

    def failed(self: Machine, failure: CaseFailedError) -> None:
        if failure.case not in reports:  # Hypothesis runs a failing example twice
            small = shrink(target, failure)
            command = shlex.join(["flowpart", "replay", str(small.case.save(folder)), *options])
            reports[failure.case] = f"{describe(small)}\nreplay: {command}", small.cause
        text, cause = reports[failure.case]
        raise AssertionError(text) from cause

    return failed


def machine_for(
    subject: SubjectFactory,
    algorithm: str = "two-eps",
    *,
    level: Level = "paper",
    reference: Callable[[Setup], Reference] | None = None,
    failures: Path | str = FAILURES,
) -> type[RuleBasedStateMachine]:
    """The aimed state machine for a Python subject. Assign its `TestCase` in a test module.

    `subject(setup)` must return an object with `serve(u, v)`. A failing case is shrunk and saved
    in the folder `failures`.
    """
    check_algorithm(algorithm)
    target = Target(subject, level, reference)
    name = getattr(subject, "__qualname__", "<")
    known = "<" not in name
    options = [
        "--level",
        level,
        "--python",
        f"{subject.__module__}:{name}" if known else "MODULE:NAME",
    ]
    return bind(algorithm, target, failed=reporter(target, Path(failures), options))


def hunt(
    algorithm: str,
    target: Target,
    seed: int,
    examples: int,
    *,
    deadline: float = float("inf"),
    override_threshold: bool = False,
    watch: Callable[[Session], None] | None = None,
) -> CaseFailedError | None:
    """Run a machine outside pytest, and return its first failure. `watch` sees every request."""
    failures: list[CaseFailedError] = []

    def halted() -> bool:
        return bool(failures) or time.monotonic() > deadline

    machine = bind(
        algorithm,
        target,
        failed=staticmethod(failures.append),
        served=staticmethod(watch or (lambda _: None)),
        halted=staticmethod(halted),
        override_threshold=override_threshold,
    )
    options = _settings(max_examples=_EXAMPLES_PER_ROUND, database=None, derandomize=False)
    # Hypothesis cannot be left halfway, so it is run in short rounds.
    for done in range(0, examples, _EXAMPLES_PER_ROUND):
        if halted():
            break
        run_state_machine_as_test(hypothesis.seed(seed << 32 | done)(machine), settings=options)
    return failures[0] if failures else None
