"""The options of one run, which `run` and `explain` share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from flowpart._core.algorithm import Options
from flowpart.cli import options
from flowpart.cli.launch import Launch
from flowpart.cli.option_groups import Command, with_group
from flowpart.cli.options import Check, OnViolation
from flowpart.cli.subjects import SubjectOptions
from flowpart.cli.terminal import (
    progress,
    refusals_show,
)
from flowpart.experiments import run as experiment
from flowpart.experiments.run import rare_collections
from flowpart.files.results.output import atomic, refuse_overwriting
from flowpart.files.traces.loading import Source, load
from flowpart.files.traces.trace import Trace
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.parameters import Setup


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
        self, source: Source, record: Path | None, as_recorded: bool = False
    ) -> Iterator[tuple[Trace, IO[bytes] | None, Callable[..., experiment.Run]]]:
        """Check the options, and yield the trace, the file for `record`, and the run to call.

        With `as_recorded`, a trace that is a run record brings its own algorithm.
        """
        chosen = self.subjects.one(self.algorithm)
        given = self.on_violation
        how = Options(self.check.value, given.value if given else None, self.solver_nodes)
        parse_epsilon(self.epsilon or 1)  # refuses a typo before a long file is read
        refuse_overwriting(record, (source.path, source.placement, *self.subjects.files))
        with rare_collections(), atomic(record) if record else nullcontext() as file:
            with progress("reading", None):
                trace = load(source)
            if as_recorded and trace.recorded:
                chosen = _built_in(trace.name, trace.recorded)
            play = partial(
                experiment.run,
                chosen,
                options=how,
                epsilon=self.epsilon,
                stop_at=self.stop_at,
                seed=self.seed,
                migration_cost=self.migration_cost,
                progress=progress,
            )
            with refusals_show(trace):
                yield trace, file, play


def _built_in(file: str, recorded: Setup) -> str:
    if recorded.augmentation is not None:
        raise InputError(
            f"{file} is a run of {recorded.algorithm}, which is not built in. To run it again, "
            "give it as --algorithm MODULE:NAME, or last as -- COMMAND... To explain the recorded "
            "moves, leave out the options of run"
        )
    return recorded.algorithm


def _run_options(
    command: options.CommandAfterDashes = None,
    algorithm: options.Algorithm = DEFAULT_ALGORITHM,
    epsilon: options.Epsilon = None,
    migration_cost: options.MigrationCostOfTrace = None,
    check: options.CheckMode = Check.step,
    on_violation: options.Violations = None,
    stop_at: options.StopAt = None,
    solver_nodes: options.SolverNodes = None,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    failures: options.Failures = FAILURES,
) -> RunOptions:
    subjects = SubjectOptions(
        command, augmentation, name, Launch(timeout, failures, shows_log=True)
    )
    return RunOptions(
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


def makes_a_run(command: Command) -> Command:
    return with_group(command, "given", _run_options)
