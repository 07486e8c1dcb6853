"""`flowpart.replay`: a saved case, sent to a user's code and explained step by step."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from flowpart._core.factory import REFERENCE, build, commentary_on
from flowpart.experiments.calling import File
from flowpart.experiments.entrants import Choice
from flowpart.files import unpacking
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.contrast import contrast
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest, not_judged
from flowpart_fuzz.subjects.classes import load
from flowpart_fuzz.subjects.code import Code
from flowpart_fuzz.subjects.diagnosis import end_input, feed
from flowpart_spec.components import Components
from flowpart_spec.contenders import Contender
from flowpart_spec.description import describe
from flowpart_spec.errors import InputError, SubjectError
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.judge import Level, level_for
from flowpart_spec.packing.restriction import pack
from flowpart_spec.terms import Model
from flowpart_spec.words.commentary import Moment


@dataclass
class Replayed:
    """The `moments` of a replay. If a step failed, `failure` has the lines that say why."""

    level: Level
    moments: list[Moment] = field(default_factory=list, repr=False)
    failure: list[str] = field(default_factory=list)
    cost: int = 0
    reference_cost: int | None = None
    not_judged: list[str] = field(default_factory=list)


def _read(name: str) -> Case:
    try:
        with unpacking.opened(name) as contents:
            case = Case.read(contents.buffered())
    except RecordError as error:
        raise InputError(f"{name}, {error}") from None
    instance = case.setup.instance
    sizes = list(map(len, Components(instance, case.requests).nontrivial()))
    if (
        case.setup.terms.model is not Model.GENERAL
        and pack(sizes, instance.k, instance.servers).verdict == "no"
    ):
        raise InputError(f"{name} breaks the learning restriction, so no subject has to serve it")
    return case


def _read_all(folder: Path) -> list[Case]:
    files = sorted(folder.glob("*.jsonl"))
    if not files:
        raise InputError(f"--after takes a folder of .jsonl run records, and {folder} is none")
    return [_read(str(file)) for file in files]


def replay(
    case: File,
    algorithm: Choice | None = None,
    *,
    command: Sequence[str] | None = None,
    python: str | None = None,
    import_from: Sequence[str] | None = None,
    level: Level | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    after: File | None = None,
    protocol: bool = False,
    watch: Callable[[Moment], object] = lambda _: None,
) -> Replayed:
    """Send a saved case to your class or program, or else to flowpart's own version.

    `watch` sees each moment as soon as it has been judged.
    """
    given, code = sum(map(bool, (command, python, algorithm))), Code(timeout)
    if given > 1:
        raise InputError("give either --python, --algorithm or a command")
    if (after or protocol) and not (command or isinstance(algorithm, str)):
        raise InputError("--after and --protocol need a program: put -- COMMAND... last")
    saved, earlier = _read(os.fspath(case)), _read_all(Path(after)) if after else []
    contender, is_variant = Contender.of_setup(saved.setup), bool(saved.setup.variant_of)
    found, program = Replayed(level_for(level, contender.is_own, is_variant)), None
    if contender.augmentation and not given:
        raise InputError(
            f"{case} is for {contender.name}, which is not built in; give it as "
            "--algorithm MODULE:NAME, or last as -- COMMAND..."
        )
    with ExitStack() as stack:
        subject = load(python, (*(import_from or ()), ".")) if python else algorithm
        if command or isinstance(subject, str):
            code = code.of_program(command) if command else code.of_class(str(subject))
            subject = program = stack.enter_context(code.program())
            program.send_unknown_keys = protocol
        make = subject or partial(build, check="full")
        tested = SubjectUnderTest(make, found.level, REFERENCE, is_ours=not given)
        try:
            if program:
                feed(program, earlier)
            session = Session(tested, saved.setup, saved.names)
            commentary = commentary_on(saved.setup, saved.names)
            for u, v in saved.requests:
                found.moments.append(commentary.take(u, v, session.serve(u, v)))
                watch(found.moments[-1])
            if program and protocol:
                end_input(program, saved)
        except (CaseFailedError, SubjectError) as failure:
            more = contrast(failure, tested) if isinstance(failure, CaseFailedError) else []
            return replace(found, failure=[str(failure), *more])
    found.cost, found.not_judged = commentary.replay.cost, not_judged(contender.terms, found.level)
    found.reference_cost = session.reference_cost() if given else None
    if found.level != "model" and describe(contender.terms).cost_order:
        found.not_judged.append("how its cost grows, which no single case shows")
    return found
