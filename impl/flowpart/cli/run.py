"""`flowpart run`."""

from contextlib import ExitStack
from typing import Annotated

import typer

from flowpart._core.algorithm import Options
from flowpart.cli import options
from flowpart.cli.launch import Launch
from flowpart.cli.options import Check, OnViolation
from flowpart.cli.subjects import SubjectOptions
from flowpart.cli.terminal import (
    progress,
    reading_facts,
    reading_json,
    refusals_show,
    say_facts,
    say_json,
    summary_facts,
    warn,
)
from flowpart.experiments import run as experiment
from flowpart.experiments.own import NO_MOVES, UserSubject, never_moved
from flowpart.experiments.run import rare_collections
from flowpart.files.loading import Source, load
from flowpart.files.output import atomic, refuse_overwriting
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.exact import parse_epsilon

_CHECKED = {
    Check.off: "only the input (--check off)",
    Check.step: "every contract of mode step held",
    Check.full: "every contract of mode full held",
}
_RESTRICTION = {
    "yes": "yes, the whole trace obeys it",
    "no": "no: every component is within k, but they cannot all be packed onto the servers",
    "undecided": "undecided: every component is within k, and the search for a packing gave up",
}


def _price_in_words(price: int, k: int) -> str:
    if not price:
        return "none, as LEARN never had to repack large components"
    return f"at most {price:,} moves ({price / k:.2f}·k) for each server that it relieved"


@options.reads_a_trace
def run(
    source: Source,
    command: options.CommandAfterDashes = None,
    algorithm: options.Algorithm = DEFAULT_ALGORITHM,
    epsilon: options.Epsilon = None,
    check: options.CheckMode = Check.step,
    on_violation: options.Violations = OnViolation.stop,
    record: options.Record = None,
    json: options.Json = False,
    stop_at: Annotated[
        int | None,
        typer.Option(
            metavar="Z", help="Stop a procedure of two-eps at Z free processes.  [default: √k]"
        ),
    ] = None,
    solver_nodes: options.SolverNodes = None,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    failures: options.Failures = FAILURES,
) -> None:
    """Run an algorithm on a trace, and certify how close to optimal it came."""
    launch = Launch(timeout, failures, shows_log=True)
    subjects = SubjectOptions(command, augmentation, name, launch)
    chosen = subjects.one(algorithm)
    violations = on_violation.value if on_violation else experiment.usual_violation(chosen)
    parse_epsilon(epsilon or 1)  # refuses a typo before a long file is read
    refuse_overwriting(record, (source.path, source.placement, *subjects.files))
    with ExitStack() as stack:
        stack.enter_context(rare_collections())
        file = stack.enter_context(atomic(record)) if record else None
        with progress("reading", None):
            trace = load(source, warn)
        stack.enter_context(refusals_show(trace))
        done = experiment.run(
            chosen,
            trace,
            Options(check.value, violations, solver_nodes),
            epsilon=epsilon,
            stop_at=stop_at,
            seed=seed,
            record=file,
            progress=progress,
        )
    summary, categories, verdict = done.summary, done.categories, done.learning_restriction()
    if never_moved(summary):
        warn(f"{summary.algorithm} {NO_MOVES}")
    if json:
        more = {
            "categories": categories,
            "never_moving_cost": done.never_moving_cost,
            "learning_restriction": verdict,
            "placement_rule": trace.rule,
            "check": check.value,
        }
        if done.repack_price is not None:
            more["repack_price"] = done.repack_price
        say_json(summary.as_dict() | more | reading_json(trace))
        return
    facts = summary_facts(summary)
    facts["never moving"] = f"would cost {done.never_moving_cost:,}"
    if categories:
        facts["analysis counts"] = ", ".join(
            f"{rule} {cost:,}" for rule, cost in categories.items()
        )
    if done.repack_price is not None:
        facts["price of a repack"] = _price_in_words(done.repack_price, summary.k)
    facts["learning restriction"] = _RESTRICTION[verdict]
    is_own = isinstance(chosen, UserSubject)
    if summary.unlearned:
        facts["learning restriction"] = (
            "no, so the paper's upper bound does not apply; the certificate still holds"
        )
        facts["to pay less"] = f"try --algorithm {experiment.FOR_ANY_TRACE}, which serves any trace"
    elif done.outgrows_k:
        facts["learning restriction"] = "no: a component is above k"
    checked = f"every move was replayed, with seed {seed}" if is_own else _CHECKED[check]
    say_facts(facts | reading_facts(trace) | {"checked": checked})
