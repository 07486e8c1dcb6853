"""`flowpart.conform`: the conformance suite against a user's class or program."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flowpart._core.factory import REFERENCE
from flowpart._version import VERSION
from flowpart.experiments.calling import File, as_json, listed
from flowpart.experiments.entrants import Choice, Entrant, Entry, check_built_in, is_class
from flowpart.experiments.playing import rare_collections
from flowpart.files.results.junit import junit_xml
from flowpart.files.results.output import output_file
from flowpart_fuzz import signals
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_fuzz.subjects.code import Code
from flowpart_fuzz.subjects.contenders import require_general
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.exact import Number
from flowpart_spec.judge import Level
from flowpart_spec.limits import checked_seconds

STATUSES = ("passed", "failed", "skipped")


@dataclass(frozen=True)
class Conformance:
    """The outcome of the suite, with one of `rows` for each case."""

    rows: list[dict[str, Any]] = field(repr=False)
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    cut_short: int = 0  # the cases that were skipped because of an earlier failure
    _facts: dict[str, Any] = field(default_factory=dict, repr=False)

    def as_dict(self) -> dict[str, Any]:
        tally = {status: getattr(self, status) for status in STATUSES}
        return as_json(self._facts | tally | {"cases": self.rows})


@contextmanager
def _without_a_cache() -> Iterator[None]:
    """Keep Hypothesis from leaving its folder in the user's project."""
    from hypothesis.configuration import set_hypothesis_home_dir

    with ExitStack() as stack:
        with signals.held():
            stack.enter_context(signals.removed(cache := Path(tempfile.mkdtemp())))
        set_hypothesis_home_dir(cache)
        stack.callback(set_hypothesis_home_dir, None)
        yield


@_without_a_cache()
@rare_collections()
def conform(
    algorithm: Choice = DEFAULT_ALGORITHM,
    *,
    level: Level | None = None,
    budget: float = 50,
    only: Sequence[str] | None = None,
    skip: Sequence[str] | None = None,
    list_cases: bool = False,
    junit: File | None = None,
    unrestricted: bool = False,
    migration_cost: int = 1,
    watch: Callable[[dict[str, Any]], object] = lambda _: None,
    command: Sequence[str] | None = None,
    augmentation: Number | None = None,
    name: str | None = None,
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
    failures: File = FAILURES,
) -> Conformance:
    """Test your class, or a `command` that is a version of `algorithm`, against the paper's rules.

    The usual level is `paper`, and for a variant `lemmas`.

    Either runs in a process of its own. `watch` sees each row as soon as its case is done. With
    `list_cases`, no case is run, and the rows have only their names.
    """
    from flowpart_fuzz.conformance import rows as results  # loads Hypothesis
    from flowpart_fuzz.conformance.suite import Suite

    if command or is_class(algorithm):
        entry = Entry(command, augmentation, name, seed, timeout)
        entrant = entry.one(algorithm, or_subroutine=True)
    else:
        check_built_in(algorithm, or_subroutine=True)
        if not list_cases:
            raise InputError(
                "name the program to test: flowpart conform -- COMMAND..., or a class, with "
                "--algorithm MODULE:NAME"
            )
        entrant = Entrant(Contender.of_subject("yours", augmentation, str(algorithm)))
    if entrant.contender.stands_in_for and name is not None:
        raise InputError("--name is for an algorithm of your own, which also needs --augmentation")
    contender, level = entrant.contender.paying(migration_cost).judged_at(level)
    if unrestricted:
        require_general(contender)
    program = (code := entrant.code or Code()).program()
    tested, seconds = (
        SubjectUnderTest(program, level, REFERENCE),
        checked_seconds("--budget", budget),
    )
    suite = Suite(program, tested, contender, seed, seconds, unrestricted)
    if list_cases:
        return Conformance([{"name": case} for case in suite.tests])
    same_tests = ["--algorithm", contender.name]
    same_tests += ["--migration-cost", str(migration_cost)] * (migration_cost > 1)
    rows, cut_short, again = [], 0, code.replay_options(level)
    with output_file(junit, code.files) as file, program:
        for result in suite.run(listed(only), listed(skip)):
            rows.append(results.row_of(result, tested, Path(failures), again, same_tests))
            watch(rows[-1])
            cut_short += result.after_failure
        if file:
            file.write(junit_xml(f"flowpart.{contender.name}.{level}", rows, code.command))
    facts = {
        "flowpart_version": VERSION,
        "algorithm": contender.name,
        **({"variant_of": code.variant_of} if code.variant_of else {}),
        "level": level,
        "seed": seed,
        "migration_cost": contender.migration_cost,
        "requests": suite.reach.requests,
        **results.ratios(suite),
        "reached": results.reached(suite, rows),
        "not_judged": suite.not_judged(),
    }
    passed, failed, skipped = (sum(row["status"] == s for row in rows) for s in STATUSES)
    return Conformance(rows, passed, failed, skipped, cut_short, facts)
