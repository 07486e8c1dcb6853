"""Runs a user's variant of a built-in algorithm, in this process or behind the host.

A variant has options, departures and counts that the protocol has no words for. The messages here
add them, and are spoken only between flowpart and its own host. A variant checks nothing itself.
Its steps are judged from outside, wherever it runs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any, NoReturn, cast

import msgspec

from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.subjects.answering import Answers
from flowpart_fuzz.subjects.classes import place_of
from flowpart_fuzz.subjects.hosted import Batching, HostedClass, serve_all
from flowpart_spec import errors
from flowpart_spec.answers import Accounts, LooseSubject, SubjectFactory, start_variant
from flowpart_spec.formats.messages import ErrorReply, Init, Ready, StepReply
from flowpart_spec.judge import LemmaJudge
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Departure, Pair, Process, Step, Subject


class VariantOptions(msgspec.Struct, frozen=True):
    """How a variant is run. These are keywords of `flowpart.build`."""

    on_violation: str | None = None
    solver_nodes: int | None = None

    def start(self, make: SubjectFactory, setup: Setup) -> LooseSubject:
        return start_variant(make, setup, check="off", **msgspec.structs.asdict(self))


class _Init(Init, tag="init"):
    variant_of: str | None = None
    stop_at: int | None = None
    options: VariantOptions = VariantOptions()

    def setup(self) -> Setup:
        return replace(super().setup(), variant_of=self.variant_of, stop_at=self.stop_at)


class _Step(StepReply, tag="step"):
    unlearned: bool = False
    departures: tuple[Departure, ...] = ()


class _Error(ErrorReply, tag="error"):
    kind: str = ""  # the name of its class


class VariantAnswers(Answers):
    """The host's side."""

    opening = _Init
    refusals = (errors.InputError, errors.MethodError)

    def __init__(self, sink: IO[bytes], make: SubjectFactory) -> None:
        super().__init__(sink, lambda setup: cast("Subject", self._options.start(make, setup)))

    def started(self, message: Init) -> Subject:
        self._options = cast("_Init", message).options
        return super().started(message)

    def reply_to(self, step: Step) -> StepReply:
        return _Step(step.moves, step.paths, step.unlearned, step.departures)

    def accounts(self) -> Accounts:
        accounts: Accounts = cast("Any", self.subject).accounts()
        return accounts

    def refusal(self, number: int, error: Exception) -> ErrorReply:
        return _Error(f"{error}{place_of(error.__cause__)}", type(error).__name__)


class HostedVariant(HostedClass):
    """Our side. What the variant has raised on purpose is raised here again."""

    _answers = Ready | _Step | _Error
    options = VariantOptions()

    def _opening(self, setup: Setup) -> Init:
        more = {"variant_of": setup.variant_of, "stop_at": setup.stop_at, "options": self.options}
        return msgspec.structs.replace(_Init.of(setup), **more)

    def _step_of(self, reply: StepReply) -> Step:
        assert isinstance(reply, _Step)
        return Step(reply.moves, reply.paths, reply.unlearned, reply.departures)

    def _refused(self, reply: ErrorReply) -> NoReturn:
        kind = getattr(errors, cast("_Error", reply).kind, errors.InputError)
        raise kind("method", reply.message) if kind is errors.MethodError else kind(reply.message)


class Followed(Batching):
    """A running variant, with the requests that it has learned. Mode `lemmas` judges each step."""

    def __init__(self, setup: Setup, variant: Any, with_lemmas: bool) -> None:
        self._setup, self._variant = setup, variant
        self._judge = LemmaJudge(setup) if with_lemmas else None
        self._learned: list[Pair] = []
        self.accounts = variant.accounts

    @property
    def case(self) -> Case:
        """The run so far. An unlearned request has changed nothing, and so is left out."""
        return Case(self._setup, tuple(self._learned))

    def serve(self, u: int, v: int, /) -> Step:
        (step,) = self.serve_all([(Process(u), Process(v))])
        return step

    def serve_all(self, requests: Sequence[Pair]) -> Iterator[Step]:
        steps = serve_all(self._variant, requests)
        for pair in requests:
            self._learned.append(pair)
            step = next(steps)
            if step.unlearned:
                self._learned.pop()
            if self._judge:
                self._judge.take(*pair, step)
            yield step
        next(steps, None)  # the end of a batch
