"""`flowpart.hunt`: a search for requests that break a bound, or that refute a conjecture."""

import shlex
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from math import isfinite
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, SupportsFloat, cast

from flowpart._core.factory import REFERENCE, build
from flowpart._version import VERSION
from flowpart.experiments.calling import File, as_json, audience
from flowpart.experiments.entrants import Choice, Entry, is_class
from flowpart.experiments.playing import rare_collections
from flowpart.files.results.output import output_file, write_record
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.defaults import DEFAULT_EFFORT, DEFAULT_TIMEOUT, FAILURES
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.harness.shrink import shrink
from flowpart_fuzz.subjects import classes
from flowpart_fuzz.subjects.code import Code
from flowpart_fuzz.subjects.diagnosis import Diagnosis, Finding
from flowpart_fuzz.subjects.program import Program
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.exact import Number
from flowpart_spec.judge import level_for
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Step, Summary
from flowpart_spec.violation import CLAIMS

if TYPE_CHECKING:  # these load Hypothesis
    from flowpart_fuzz.hunting.search import Scores
    from flowpart_fuzz.hunts import Hunter

Score = Callable[[Summary], SupportsFloat | None]
_WORK_PER_UPDATE = 200


@dataclass
class Finds:
    """What a hunt has found.

    `rows` has the share that was used of each bound. The best run has a score of `value`, unless
    none was asked for. `failure` describes a run in which a check has failed.
    """

    value: float | None = None
    is_above: bool = False
    setup: Setup | None = field(default=None, repr=False)
    requests: Sequence[Pair] = field(default=(), repr=False)
    steps: Sequence[Step] = field(default=(), repr=False)
    summary: Summary | None = None
    rows: list[dict[str, Any]] = field(default_factory=list, repr=False)
    failure: dict[str, Any] | None = None
    _facts: dict[str, Any] = field(default_factory=dict, repr=False)

    def as_dict(self) -> dict[str, Any]:
        found = dict(self._facts)
        if "bounds" in found or self.rows:
            found["bounds"] = [row | {"used": _finite(row["used"])} for row in self.rows]
        if self.setup and self.summary:
            found |= {"value": _finite(self.value), "is_above": self.is_above}
            found |= {"setup": _sizes(self.setup), "requests": self.requests}
            found["summary"] = self.summary.as_dict()
        return as_json(found | ({"failure": self.failure} if self.failure else {}))

    def write(self, file: IO[bytes]) -> None:
        """Write the record of the best run to a binary file."""
        if not (self.setup and self.summary):
            raise InputError("this hunt has kept no run; give it a score, or the name of a bound")
        write_record(file, self.setup, self.requests, self.steps, self.summary)


def _finite(value: float | None) -> float | None:
    return value if value is not None and isfinite(value) else None


def _sizes(setup: Setup) -> dict[str, Any]:
    return {"k": setup.instance.k, "servers": setup.instance.servers, "epsilon": str(setup.epsilon)}


@rare_collections()
def hunt(
    algorithm: Choice = DEFAULT_ALGORITHM,
    score: Score | str | None = None,
    *,
    above: float | None = None,
    effort: int = DEFAULT_EFFORT,
    k: int | None = None,
    servers: int | None = None,
    epsilon: Number | None = None,
    record: File | None = None,
    unrestricted: bool = False,
    migration_cost: int = 1,
    command: Sequence[str] | None = None,
    augmentation: Number | None = None,
    name: str | None = None,
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
    failures: File = FAILURES,
) -> Finds:
    """Search for the requests with the highest `score`: a function of a summary, or a bound's name.

    Without a score, it hunts every bound of the algorithm. It chooses whichever of `k`, `servers`
    and `epsilon` is not given, and ends early once a score is above `above`.
    """
    from flowpart_fuzz.hunts import SCORE, Hunter, narrowed

    entry = Entry(command, augmentation, name, seed, timeout)
    entrant = entry.one(algorithm, or_subroutine=True).under_its_own_name()
    code, judged = entrant.code, entrant.contender.paying(migration_cost).as_judged()
    ground = narrowed(judged, k, servers, epsilon, unrestricted)
    scores, sources = _scores(score)
    # Most bounds are about the state that the rules derive, so a user's code has to follow those.
    with_bounds = not is_class(cast("Choice | None", score))
    level = level_for(judged.is_own, "paper" if with_bounds else "model")
    saving = Path(failures), code.replay_options(level) if code else []
    with output_file(record, [*entrant.files, *sources]) as file, ExitStack() as stack:
        subject = (
            partial(build, check="step" if with_bounds else "off") if code is None else code.make
        )
        subject = subject or stack.enter_context(cast("Code", code).program())
        tested = SubjectUnderTest(subject, level, REFERENCE, with_bounds and not code)
        hunter, found = Hunter(judged, tested, ground, seed, effort, scores, with_bounds), Finds()
        facts = found._facts = {"flowpart_version": VERSION, "algorithm": entrant.name}
        facts |= {"effort": hunter.effort, "level": level, "seed": seed}
        bounds = {}
        try:
            try:
                _run(hunter, above)
            finally:
                bests = hunter.search.best.items()
                bounds = {n: (b.value, b.session.setup) for n, b in bests if n != SCORE}
            highest = max(bounds, key=lambda bound: bounds[bound][0], default="any bound")
            is_above = above is not None and highest in bounds and bounds[highest][0] > above
            if score or file or is_above:  # of all bounds, only one that was asked for is saved
                wanted = str(score or highest) if with_bounds else SCORE
                facts["maximize"] = classes.target_of(score) if callable(score) else score or wanted
                _keep_the_best(found, hunter, wanted, entrant.contender, record, *saving)
                found.is_above = above is not None and (found.value or 0) > above
                if file:
                    found.write(file)
        except CaseFailedError as failure:
            if hunter.latest and (used := hunter.latest.used().get(failure.kind)):
                bounds[failure.kind] = used, hunter.latest.setup
            facts.pop("maximize", None)
            found.failure = _shrunk_and_saved(failure, tested, file, *saving)
        except InputError as error:
            raise InputError(f"{error}{classes.place_of(error.__cause__)}") from error.__cause__
    facts |= {"work": hunter.search.work} | ({} if score else {"bounds": []})
    broken = found.failure and found.failure["claim"]
    found.rows = [
        {"claim": n, "statement": CLAIMS[n].statement, "used": used, "broken": n == broken}
        | _sizes(setup)
        for n, (used, setup) in sorted(bounds.items(), key=lambda b: (-b[1][0], b[0]))
    ]
    return found


def _scores(score: Score | str | None) -> "tuple[Scores, Sequence[str]]":
    """The scores of the search, and the user's file that holds them."""
    from flowpart_fuzz import hunts

    if score is None:
        return Session.used, []
    if not isinstance(score, str) or is_class(score):
        function = cast("Score", classes.load(score)) if isinstance(score, str) else score
        return hunts.scores_of(function), classes.files_of(function)
    if score in CLAIMS and CLAIMS[score].limited:
        return hunts.share_of(score), []
    raise InputError(
        f"--maximize {score!r:.60}: give a function as MODULE:FUNCTION, such as mine:score, or "
        "the name of a bound, as flowpart hunt prints them"
    )


def _run(hunter: "Hunter", above: float | None) -> None:
    """Run a hunt under a progress bar, which shows the highest score so far."""
    search, shown = hunter.search, 0

    def watch() -> None:
        nonlocal shown
        if search.work >= shown + _WORK_PER_UPDATE:
            highest = max((best.value for best in search.best.values()), default=None)
            advance(search.work - shown, "" if highest is None else f", best so far {highest:.4g}")
            shown = search.work

    with audience().progress("hunting", hunter.effort) as advance:
        hunter.run(above, watch)


def _keep_the_best(
    found: Finds,
    hunter: "Hunter",
    score: str,
    contender: Contender,
    record: File | None,
    folder: Path,
    replay_options: Sequence[str],
) -> None:
    with audience().progress("shrinking"):
        best = hunter.shrunk(score)
    case = Case(best.setup, best.requests)
    if contender.stands_in_for:  # its moves must not pass for the built-in algorithm's
        room = Fraction(best.setup.load_limit, best.setup.instance.k)
        best = replace(best, setup=replace(best.setup, algorithm=contender.name, augmentation=room))
    found.value, found.setup, found.summary = best.value, best.setup, best.summary
    found.requests, found.steps = best.requests, best.steps
    file = str(record if record and case.setup is best.setup else case.save(folder))
    replay = shlex.join(["flowpart", "replay", file, *replay_options])
    found._facts |= {"file": file, "replay": replay}


def _shrunk_and_saved(
    failure: CaseFailedError,
    tested: SubjectUnderTest,
    file: IO[bytes] | None,
    folder: Path,
    replay_options: Sequence[str],
) -> dict[str, Any]:
    from flowpart_fuzz.conformance import rows, suite

    with audience().progress("shrinking"):
        if isinstance(tested.subject, Program):
            finding = Diagnosis(tested.subject, tested).of(failure, suite.SHRINK_SECONDS)
        else:
            finding = Finding(shrink(tested, failure, suite.SHRINK_SECONDS))
    if file:
        file.write(finding.failure.case.to_bytes())
    row = rows.row_of(
        suite.Result("hunt", "failed", 0, finding), tested, folder, replay_options, ()
    )
    return {key: row[key] for key in row if key not in ("name", "status", "seconds")}
