"""`flowpart attack`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Annotated

import typer

from flowpart import build
from flowpart.cli import options
from flowpart.cli.launch import Launch
from flowpart.cli.options import Check
from flowpart.cli.subjects import SubjectOptions
from flowpart.cli.summary import hundredths, summary_facts
from flowpart.cli.terminal import progress, say_facts, say_json
from flowpart.files.results.output import atomic, refuse_overwriting, write_record
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.answers import SubjectFactory
from flowpart_spec.contenders import Contender
from flowpart_spec.words.names import counted

if TYPE_CHECKING:
    from flowpart_fuzz import Attack
    from flowpart_spec.offline import Schedule

_DETAILS = {
    "forced": "cost that the colours force",
    "split_requests": "split requests, R",
    "iterations": "iterations",
    "perfect_cost": "cost of a perfect partition",
    "rounds": "rounds",
    "static_cost": "static optimum",
}


def attack(
    adversary: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Who chooses the requests: path (Theorem 1.1), colors (Theorem 1.2), gap (Lemma "
            "2.2), or ring, pivot or doubling (the table at the end of the paper). With search, "
            "flowpart looks for the worst sequence on a tiny instance.",
        ),
    ],
    k: options.Capacity,
    command: options.OptionalCommand = None,
    servers: options.Servers = 2,
    algorithm: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"{options.ALGORITHM_HELP}  [default: one that suits the adversary]",
        ),
    ] = None,
    epsilon: Annotated[
        str | None,
        typer.Option(
            metavar="E",
            help="The extra room ε of a built-in algorithm.  [default: 1/4; for colors the largest "
            "that suits k]",
        ),
    ] = None,
    migration_cost: options.MigrationCost = 1,
    check: options.CheckMode = Check.step,
    record: options.Record = None,
    json: options.Json = False,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    failures: options.Failures = FAILURES,
    budget: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            callback=options.positive_seconds,
            help="How long the adversary search may look.",
        ),
    ] = 10,
    max_length: Annotated[
        int, typer.Option(metavar="N", help="The longest sequence that the adversary search tries.")
    ] = 100,
    unrestricted: options.Unrestricted = False,
) -> None:
    """Have an adversary choose the requests that cost an algorithm most."""
    from flowpart_fuzz import adversaries

    search = adversaries.Search(budget, max_length, unrestricted, seed)
    construction = adversaries.construction(adversary, search)
    subjects = SubjectOptions(command, augmentation, name, Launch(timeout, failures))
    usual = construction.default_algorithm
    code = subjects.code(algorithm or DEFAULT_ALGORITHM)
    if code is None:
        contender = Contender(usual if algorithm is None else algorithm)
    else:
        contender = subjects.contender(code, algorithm, usual, seed)
    started: Callable[[], AbstractContextManager[SubjectFactory]]
    ours = partial(build, check=check.value)
    started = code.under_its_own_name(contender).started if code else lambda: nullcontext(ours)
    setup = construction.setup(k, servers, contender.paying(migration_cost), epsilon)
    refuse_overwriting(record, subjects.files)
    with atomic(record) if record else nullcontext() as file:
        with started() as subject, progress(adversary, None):
            result = construction.play(setup, subject)
        if file:
            write_record(file, setup, result.requests, result.steps, result.summary)
    reference = _reference_cost(contender, result) if code else None
    (_say_as_json if json else _say)(adversary, result, adversary == adversaries.SEARCH, reference)


def _reference_cost(contender: Contender, result: "Attack") -> int | None:
    """What the built-in algorithm that a subject is a version of pays on the same requests."""
    from flowpart_fuzz.harness.session import cost_of

    if contender.is_own:
        return None
    setup = contender.as_told(result.setup)
    with progress("the reference", None):
        return cost_of(build(setup, "off", on_violation="remote"), setup, result.requests)


def _say_as_json(adversary: str, result: "Attack", searched: bool, reference: int | None) -> None:
    more = {
        "adversary": adversary,
        "offline_cost": result.offline_cost,
        "ratio": result.ratio if result.ratio < inf else None,
        "cut_off": result.cut_off,
    }
    if reference is not None:
        more["reference_cost"] = reference
    found = {"trace": result.requests, "schedule": result.offline} if searched else {}
    say_json(result.summary.as_dict() | more | dict(result.details) | found)


def _say(adversary: str, result: "Attack", searched: bool, reference: int | None) -> None:
    why = "at --max-length" if searched else "because the algorithm never gave in"
    facts = {"adversary": adversary + f", cut off {why}" * result.cut_off}
    facts |= summary_facts(result.summary)
    if reference is not None:
        facts["cost"] += f"; the reference pays {reference:,} on the same requests"
    if not result.summary.best_lower_bound:
        del facts["lower bound"]
    facts.pop("ratio", None)
    if searched:
        facts |= _search_facts(result)
    else:
        facts |= {_DETAILS[name]: f"{value:,}" for name, value in result.details.items()}
        facts["offline cost"] = (
            f"{result.offline_cost:,}, the cost of a checked solution that knows all requests and "
            "keeps to k"
        )
    if result.offline_cost:
        ratio = hundredths(100 * result.summary.cost // result.offline_cost)
        facts["forced ratio"] = f"The algorithm cost at least {ratio} times the optimum."
    else:
        facts["forced ratio"] = (
            "unbounded, as only the algorithm pays" if result.summary.cost else "1"
        )
    if result.setup.augmentation:
        facts["if randomized"] = (
            "This adversary saw the algorithm's moves, so the ratio is no bound against an "
            "oblivious one."
        )
    say_facts(facts)


def _search_facts(result: "Attack") -> dict[str, str]:
    def listed(schedule: "Schedule") -> str:
        return "; ".join(
            f"before request {time}: " + " ".join(f"{p}→{server}" for p, server in moves)
            for time, moves in schedule.items()
            if moves
        )

    length, tried = result.details["exhaustive_up_to"], result.details["sequences"]
    exhaustive = f"up to {counted(length, 'request')}" if length else "for no length"
    its = {time: step.moves for time, step in enumerate(result.steps, 1)}
    return {
        "searched": f"{counted(tried, 'sequence')}; exhaustive {exhaustive}",
        "worst trace": " ".join(f"{u}-{v}" for u, v in result.requests),
        "its moves": listed(its) or "none",
        "OPT's moves": listed(result.offline) or "none",
        "offline cost": f"{result.offline_cost:,}, which is OPT, the least cost of any solution "
        "that keeps to k",
    }
