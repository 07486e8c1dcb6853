"""Hypothesis state machines that attack a subject with learning-restricted sequences."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

import hypothesis
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule
from hypothesis.strategies import DataObject, SearchStrategy, data

from flowpart_fuzz.aims import Aims, Requests
from flowpart_fuzz.flow_aims import FlowAims
from flowpart_fuzz.reach import Reach
from flowpart_fuzz.scenarios import SEEDS, Scenario
from flowpart_fuzz.session import CaseFailedError, Session, Target

Aimer = TypeVar("Aimer", bound=Aims)
# A sequence ends after this many requests, and two more for each process.
_BASE_REQUESTS = 40


class Machine(RuleBasedStateMachine):
    """The rules that suit every algorithm. A subclass sets the class variables."""

    scenarios: ClassVar[SearchStrategy[Scenario]]
    subject: ClassVar[Target]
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
        self.scenario = choices.draw(self.scenarios)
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
                self.reach.raise_ratios(session.closeness())
            self.served(session)
            if self._is_over(session):
                return

    def _is_over(self, session: Session) -> bool:
        if self.halted() or session.judge.rules.finished:
            return True
        return len(session.requests) >= _BASE_REQUESTS + 2 * session.setup.instance.processes

    def teardown(self) -> None:
        if self.session:
            self.reach.branches.update(self.session.branches())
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
