"""Judges any implementation from its moves and paths alone, at one of four levels."""

from collections import Counter
from collections.abc import Callable
from typing import Literal, Protocol, get_args

from flowpart_spec.answers import as_pair, as_step
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import serving
from flowpart_spec.description import describe
from flowpart_spec.errors import InputError, SubjectError, expect
from flowpart_spec.packing.restriction import Verdict, pack
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step, Subject, Time
from flowpart_spec.terms import Model
from flowpart_spec.violation import Violation, require

Level = Literal["model", "lemmas", "paper", "exact"]


class Reference(Subject, Protocol):
    """The implementation whose moves a subject has to repeat at level `exact`."""

    @property
    def moves_are_documented(self) -> bool: ...


def level_for(level: Level | None, is_own: bool, is_variant: bool) -> Level:
    """The level at which an algorithm is judged. None is `paper`, and for a variant `lemmas`.

    A user's own algorithm has no rules but the model's, so level `paper` means those.
    """
    if level is None:
        level = "lemmas" if is_variant else "paper"
    if level not in get_args(Level):
        raise InputError(f"level must be model, lemmas, paper or exact, not {level!r:.40}")
    if level == "lemmas" and not is_variant:
        raise InputError("level lemmas is for a subclass of flowpart.TwoEps or flowpart.OneEps")
    if is_own and level == "exact":
        raise InputError("an algorithm of your own has no reference, so its level is model")
    if is_variant and level == "exact":
        raise InputError("a variant has no reference, so its level is model, paper or lemmas")
    return "model" if is_own and level == "paper" else level


class Judge:
    """The judge of one run. Without `by_the_paper` it checks only the model of section 2."""

    def __init__(self, setup: Setup, by_the_paper: bool = True) -> None:
        expect(setup, Setup, "a Setup")
        self.setup = setup
        self.replay = Replay.of(setup)
        self.rules = describe(setup.terms).rules(setup, self.replay)
        self.components = self.rules.colour_counts.components
        self.taken_on_trust = 0  # the unlearned requests for which no search could decide
        self._by_the_paper = by_the_paper
        # Whether the present components could be packed if two of these sizes were joined.
        self._packable: dict[tuple[int, ...], Verdict] = {}

    def observe(self, u: int, v: int, step: object) -> None:
        """Take the answer to the next request, in any form of `as_step`, or raise a `Violation`."""
        number = self.replay.time + 1
        try:
            self.take(*as_pair(self.setup.instance, number, (u, v)), as_step(step))
        except SubjectError as error:
            raise InputError(f"at request {number}: {error}") from None

    def take(self, u: Process, v: Process, step: Step) -> None:
        """As `observe`, for values that are known to have these types."""
        time = Time(self.replay.time + 1)
        try:
            self._judge(time, u, v, step)
        except Violation as violation:
            violation.request = time
            raise

    def _judge(self, time: Time, u: Process, v: Process, step: Step) -> None:
        rules = self.rules
        if step.unlearned:
            self.replay.apply(time, u, v, step)
            require(serving.moves_have_a_cause, list(self.replay.moved_from))
            if self._by_the_paper:
                verdict = self._could_be_learned(u, v)
                require(serving.unlearned_breaks_the_restriction, verdict == "yes")
                self.taken_on_trust += verdict == "undecided"
            return
        if joined := rules.colour_counts.join(u, v):
            self._packable.clear()
        if self.setup.variant_of:
            rules.departures = step.departures
        rules.request(u, v, time, joined)
        if not self._by_the_paper:
            self.replay.apply(time, u, v, step)
            return
        try:
            self.replay.apply(time, u, v, step)
            rules.judge(u, v, step)
        except Violation:
            if self.setup.variant_of:  # a bound that it has broken is the cause of an overload
                rules.require_own_bounds(u)
            else:
                rules.blame(u, step)
            raise

    def _could_be_learned(self, u: Process, v: Process) -> Verdict:
        """Whether a request keeps within the sequences that the algorithm has to serve."""
        components, instance, model = self.components, self.setup.instance, self.setup.terms.model
        if model is Model.GENERAL or components.together(u, v):
            return "yes"
        ends = tuple(len(components.members(process)) for process in (u, v))
        if sum(ends) > instance.k:
            return "no"
        if model is Model.WITHIN_K:
            return "yes"
        if ends not in self._packable:  # one refused request tends to come again and again
            sizes = Counter([sum(ends), *map(len, components.nontrivial())]) - Counter(ends)
            self._packable[ends] = pack([*sizes.elements()], instance.k, instance.servers).verdict
        return self._packable[ends]


class LemmaJudge(Judge):
    """The judge of mode `lemmas`, which holds whatever the rules count to the paper's analysis."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        lemmas = describe(setup.terms).lemmas
        self._lemmas = lemmas(self.rules) if lemmas else None

    def _judge(self, time: Time, u: Process, v: Process, step: Step) -> None:
        lemmas = None if step.unlearned else self._lemmas
        if lemmas:
            lemmas.before(u, v)
        super()._judge(time, u, v, step)
        self.rules.require_own_bounds(u)
        if lemmas:
            lemmas.after(u, step)


class ExactJudge(Judge):
    """The judge of level `exact`.

    It compares the moves with the reference's until a solver has had a choice. The rules with their
    tie-breaks are applied throughout, to the subject's own placement.
    """

    def __init__(self, setup: Setup, reference: Reference) -> None:
        super().__init__(setup)
        self.compared = 0  # the requests whose moves were compared with the reference's
        self._reference: Reference | None = reference
        exact = describe(setup.terms).exact
        self._exact = exact(self.rules) if exact else None
        self._is_refused = False  # whether the reference has refused the latest request

    def _judge(self, time: Time, u: Process, v: Process, step: Step) -> None:
        expected = self._reference.serve(u, v) if self._reference else None
        self._is_refused = expected is not None and expected.unlearned
        super()._judge(time, u, v, step)
        if expected and self._reference and self._reference.moves_are_documented:
            actual = list(self.replay.net_moves())
            require(serving.moves_match_the_reference, list(expected.moves), actual)
            self.compared += 1
        else:
            self._reference = None
        if self._exact and not step.unlearned:
            self._exact.judge(u, v)

    def _could_be_learned(self, u: Process, v: Process) -> Verdict:
        # The reference refuses only with a proof, and its search has no limit.
        return "no" if self._is_refused else super()._could_be_learned(u, v)


def judge_at(level: Level, setup: Setup, reference: Callable[[Setup], Reference] | None) -> Judge:
    """The judge of a level. Only level `exact` needs a `reference`."""
    if level == "exact" and reference:
        return ExactJudge(setup, reference(setup))
    return LemmaJudge(setup) if level == "lemmas" else Judge(setup, level != "model")
