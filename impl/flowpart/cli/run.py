"""`flowpart run`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from flowpart._core.algorithm import Options
from flowpart.cli import options
from flowpart.cli.launch import Launch
from flowpart.cli.options import Check, OnViolation
from flowpart.cli.subjects import SubjectOptions
from flowpart.cli.summary import categories_in_words, summary_facts
from flowpart.cli.terminal import (
    progress,
    reading_facts,
    reading_json,
    refusals_show,
    say_facts,
    say_json,
    warn,
)
from flowpart.cli.trace_options import reads_a_trace
from flowpart.experiments import run as experiment
from flowpart.experiments.own import NO_MOVES, never_moved
from flowpart.experiments.run import rare_collections
from flowpart.files.loading import Source, load
from flowpart.files.output import atomic, refuse_overwriting
from flowpart.files.trace import Trace
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.exact import parse_epsilon

_CHECKED = {
    Check.off: "only the input, and none of the paper's claims (--check off)",
    Check.step: "the quick checks of the algorithm's claims all held (--check step)",
    Check.full: "all checks of the algorithm's claims held, after every request (--check full)",
}
_RESTRICTION = {
    "yes": "obeyed: the groups of processes that talk can be packed onto the servers",
    "no": "broken: each group of processes that talk has at most k, but the groups cannot all be "
    "packed onto the servers",
    "undecided": "undecided: each group of processes that talk has at most k, and the search for a "
    "way to pack the groups onto the servers gave up",
}


def _price_in_words(price: int, k: int) -> str:
    if not price:
        return "none, as LEARN never had to repack large components"
    moved = f"{price:,} processes ({price / k:.2f}·k)"
    return f"The costliest repack moved {moved} per server that it relieved."


@dataclass(frozen=True)
class RunOptions:
    """What the command line says of one run, apart from its trace."""

    subjects: SubjectOptions
    algorithm: str
    epsilon: str | None
    check: Check
    on_violation: OnViolation | None
    stop_at: int | None
    solver_nodes: int | None
    seed: int
    migration_cost: int | None

    @contextmanager
    def prepared(
        self, source: Source, record: Path | None
    ) -> Iterator[tuple[Trace, IO[bytes] | None, Callable[..., experiment.Run]]]:
        """Check the options, and yield the trace, the file for `record`, and the run to call."""
        chosen = self.subjects.one(self.algorithm)
        given = self.on_violation
        violations = given.value if given else experiment.usual_violation(chosen)
        parse_epsilon(self.epsilon or 1)  # refuses a typo before a long file is read
        refuse_overwriting(record, (source.path, source.placement, *self.subjects.files))
        with rare_collections(), atomic(record) if record else nullcontext() as file:
            with progress("reading", None):
                trace = load(source, warn)
            play = partial(
                experiment.run,
                chosen,
                options=Options(self.check.value, violations, self.solver_nodes),
                epsilon=self.epsilon,
                stop_at=self.stop_at,
                seed=self.seed,
                migration_cost=self.migration_cost,
                progress=progress,
            )
            with refusals_show(trace):
                yield trace, file, play


@reads_a_trace
def run(
    source: Source,
    command: options.CommandAfterDashes = None,
    algorithm: options.Algorithm = DEFAULT_ALGORITHM,
    epsilon: options.Epsilon = None,
    migration_cost: options.MigrationCostOfTrace = None,
    check: options.CheckMode = Check.step,
    on_violation: options.Violations = OnViolation.stop,
    record: options.Record = None,
    json: options.Json = False,
    stop_at: options.StopAt = None,
    solver_nodes: options.SolverNodes = None,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    failures: options.Failures = FAILURES,
) -> None:
    """Run an algorithm on a trace, and prove how close to optimal it came."""
    subjects = SubjectOptions(
        command, augmentation, name, Launch(timeout, failures, shows_log=True)
    )
    given = RunOptions(
        subjects,
        algorithm,
        epsilon,
        check,
        on_violation,
        stop_at,
        solver_nodes,
        seed,
        migration_cost,
    )
    with given.prepared(source, record) as (trace, file, play):
        done = play(trace, record=file)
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
        facts["counted by rule"] = categories_in_words(categories, summary.migrations)
    if done.repack_price is not None:
        facts["price of a repack"] = _price_in_words(done.repack_price, summary.k)
    facts["learning restriction"] = _RESTRICTION[verdict]
    is_own = summary.algorithm not in DESCRIPTIONS
    if summary.unlearned:
        facts["learning restriction"] = (
            "broken, so no guarantee that assumes it applies; the lower bound still holds"
        )
        facts["to pay less"] = f"try --algorithm {experiment.FOR_ANY_TRACE}, which serves any trace"
    elif done.outgrows_k:
        facts["learning restriction"] = "broken: a group of processes that talk has more than k"
    checked = f"flowpart replayed every move; the seed was {seed}" if is_own else _CHECKED[check]
    say_facts(facts | reading_facts(trace) | {"checked": checked})
