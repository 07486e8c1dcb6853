"""Sets what the rules called for at a failing request beside what the subject did."""

from collections.abc import Sequence

from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest
from flowpart_spec.problem import Step
from flowpart_spec.words.commentary import Commentary
from flowpart_spec.words.names import Names, wrapped
from flowpart_spec.words.sentences import Sentence


def step_in_words(step: Step, names: Names) -> str:
    moves = f"moves {names.of_moves(step.moves)}" if step.moves else "moves nothing"
    paths = "".join(f", and offers {names.of_path(path)}" for path in step.paths[:2])
    return moves + paths + ", and more" * (len(step.paths) > 2)


def contrast(failure: CaseFailedError, tested: SubjectUnderTest) -> list[str]:
    """The lines that do so. There are none if the failure is not that of one request."""
    case, steps = failure.case, failure.steps
    if steps is None:
        return []
    is_answered = len(steps) == len(case.requests)
    # The rules of a variant are known only from its answer.
    has_rules = tested.level != "model" and (is_answered or not case.setup.variant_of)
    lines = _called_for(failure, tested) if has_rules else []
    if is_answered:
        who = "flowpart's own version" if tested.is_ours else "your code"
        lines.append(wrapped(f"{who} {step_in_words(steps[-1], case.names)}", further="    "))
    return lines


def _called_for(failure: CaseFailedError, tested: SubjectUnderTest) -> list[str]:
    setup, names, (*earlier, pair) = failure.case.setup, failure.case.names, failure.case.requests
    commentary = Commentary(setup, tested.reference)
    is_a_version = not (tested.is_ours or setup.variant_of)
    ours = tested.reference(setup) if tested.reference and is_a_version else None
    for (u, v), step in zip(earlier, failure.steps or (), strict=False):
        moves = commentary.take(u, v, step).moves
        if ours and ours.serve(u, v).moves != moves:
            ours = None  # from another placement, its step would be no guide
    expected = ours.serve(*pair) if ours else None
    if expected is None:
        departures = failure.steps[-1].departures if setup.variant_of and failure.steps else ()
        events: Sequence[Sentence] = commentary.foresee(*pair, departures)
    else:
        events = commentary.take(*pair, expected).events
    whose = "its" if setup.variant_of else "the"
    lines = [f"what {whose} rules call for at {names.of_request(len(earlier) + 1, pair)}:"]
    lines += [wrapped(event.line(names), "  ", "  ") for event in events] or ["  No rule applies."]
    if expected is not None:
        own = f"flowpart's own version {step_in_words(expected, names)}"
        lines.append(wrapped(own, further="    "))
    return lines


def describe(failure: CaseFailedError, tested: SubjectUnderTest) -> str:
    """A failure in words: the claim, the case, and what should have happened at its end."""
    return "\n".join([str(failure), failure.case.describe(), *contrast(failure, tested)])
