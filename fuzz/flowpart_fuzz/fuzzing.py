"""Aims an algorithm's machine at a subject, inside pytest or outside, and reports its failures."""

import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path

import hypothesis
from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import RuleBasedStateMachine, run_state_machine_as_test

from flowpart_fuzz.aims.scenarios import Scenario, scenarios
from flowpart_fuzz.harness.contrast import describe
from flowpart_fuzz.harness.defaults import FAILURES
from flowpart_fuzz.harness.reach import Reach
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.harness.shrink import shrink
from flowpart_fuzz.hunting.pursuit import Pursuit
from flowpart_fuzz.machines.base import Halted
from flowpart_fuzz.machines.rules import Machine
from flowpart_fuzz.plans import ground_for, plan_for
from flowpart_fuzz.subjects.classes import target_of
from flowpart_fuzz.subjects.contenders import contender_for, require_general
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.answers import SubjectFactory
from flowpart_spec.contenders import Contender
from flowpart_spec.judge import Level, Reference
from flowpart_spec.parameters import Setup

_STEPS = 8
_EXAMPLES_PER_ROUND = 100
# For each sequence of a machine. A request to the reference takes longer, as its state is checked.
_WORK_OF_HUNTING, _WORK_OF_HUNTING_OURS = 200, 30


def _settings(**more: object) -> settings:
    return settings(
        deadline=None,
        stateful_step_count=_STEPS,
        # shrink.py does the shrinking, and `hunting` the search for high scores.
        phases=(Phase.reuse, Phase.generate),
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        **more,  # type: ignore[arg-type]
    )


def bind(
    algorithm: str | Contender,
    tested: SubjectUnderTest,
    override_threshold: bool = False,
    unrestricted: bool = False,
    total: Reach | None = None,
    **members: object,
) -> type[Machine]:
    """The machine for an algorithm, aimed at a subject. What it reaches is added to `total`."""
    contender, total = Contender.of(algorithm), Reach() if total is None else total
    plan, ground = plan_for(contender), ground_for(contender, unrestricted)
    instances = scenarios(algorithm, plan.instance_range, override_threshold)
    if unrestricted := unrestricted or plan.unrestricted:
        instances = instances.map(Scenario.without_restriction) | instances
    members = {
        "scenarios": instances,
        "tested": tested,
        "total": total,
        # At level `model` a subject may pay for a while before it moves.
        "base_requests": 1000 if tested.level == "model" else 150 if unrestricted else 40,
        "pursuit": Pursuit(contender, tested, ground, total),
        "work_of_hunting": _WORK_OF_HUNTING_OURS if tested.is_ours else _WORK_OF_HUNTING,
        **members,
    }
    machine: type[Machine] = type(plan.machine.__name__, (plan.machine,), members)
    machine.TestCase.settings = _settings()
    return machine


def reporter(
    tested: SubjectUnderTest, folder: Path, options: Callable[[], list[str]]
) -> Callable[[Machine, CaseFailedError], None]:
    """A `failed` method that shrinks the case, saves it, and says how to replay it."""
    reports: dict[object, tuple[str, Exception]] = {}

    def failed(self: Machine, failure: CaseFailedError) -> None:
        if failure.case not in reports:  # Hypothesis runs a failing example twice
            small = shrink(tested, failure)
            command = shlex.join(["flowpart", "replay", str(small.case.save(folder)), *options()])
            reports[failure.case] = f"{describe(small, tested)}\nreplay: {command}", small.cause
        text, cause = reports[failure.case]
        raise AssertionError(text) from cause

    return failed


def _replay_options(tested: SubjectUnderTest) -> list[str]:
    """How `flowpart replay` finds a class, with the folders that the test run has added."""
    fresh = [sys.executable, "-P", "-c", "import sys; print(*sys.path, sep='\\n')"]
    usual = {os.getcwd(), *os.fsdecode(subprocess.check_output(fresh)).splitlines()}
    folders = (f for f in dict.fromkeys(map(os.path.abspath, sys.path)) if f not in usual)
    added = [w for f in folders if os.path.isdir(f) for w in ("--import-from", os.path.relpath(f))]
    return ["--level", tested.level, "--python", target_of(tested.subject), *added]


def machine_for(
    subject: SubjectFactory,
    algorithm: str = DEFAULT_ALGORITHM,
    *,
    level: Level | None = None,
    reference: Callable[[Setup], Reference] | None = None,
    failures: Path | str = FAILURES,
    augmentation: Fraction | float | str | None = None,
    name: str | None = None,
    seed: int = 0,
    unrestricted: bool = False,
    migration_cost: int = 1,
) -> type[RuleBasedStateMachine]:
    """The state machine for a Python subject, with a hunt. Assign its `TestCase` in a test module.

    `subject(setup)` must return an object with `serve(u, v)`. A failing case is shrunk and saved
    in the folder `failures`. With an `augmentation` it is an algorithm of the user's own, which is
    judged at level `model`. The usual level is `paper`, and for a variant `lemmas`.
    """
    contender = contender_for(subject, algorithm, augmentation, name, seed)
    contender, level = contender.paying(migration_cost).judged_at(level)
    if unrestricted:
        require_general(contender)
    tested = SubjectUnderTest(subject, level, reference)
    failed = reporter(tested, Path(failures), partial(_replay_options, tested))
    return bind(contender, tested, unrestricted=unrestricted, failed=failed)


def find_failure(
    algorithm: str | Contender,
    tested: SubjectUnderTest,
    seed: int,
    examples: int,
    *,
    deadline: float = float("inf"),
    override_threshold: bool = False,
    unrestricted: bool = False,
    watch: Callable[[Session], None] | None = None,
    total: Reach | None = None,
    hunts: bool = True,
) -> CaseFailedError | None:
    """Run a machine outside pytest, and return its first failure. `watch` sees every request."""
    failures: list[CaseFailedError] = []

    def halted() -> bool:
        return bool(failures) or time.monotonic() > deadline

    machine = bind(
        algorithm,
        tested,
        failed=staticmethod(failures.append),
        served=staticmethod(watch or (lambda _: None)),
        halted=staticmethod(halted),
        override_threshold=override_threshold,
        unrestricted=unrestricted,
        total=total,
        **({} if hunts else {"work_of_hunting": 0}),
    )
    options = _settings(max_examples=_EXAMPLES_PER_ROUND, database=None, derandomize=False)
    # Each round has a seed of its own, so a run begins as every shorter run does.
    with suppress(Halted):
        for done in range(0, examples, _EXAMPLES_PER_ROUND):
            if halted():
                break
            seeded = hypothesis.seed(seed << 32 | done)(machine)
            run_state_machine_as_test(seeded, settings=options)
    return failures[0] if failures else None
