"""What a hunt has found, and how its best run or its failure is shrunk and saved."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import isfinite
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from flowpart.experiments.calling import File, as_json, audience
from flowpart.files.results.output import write_record
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from flowpart_fuzz.subjects.diagnosis import diagnosed
from flowpart_spec.contenders import Contender
from flowpart_spec.errors import InputError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Step, Summary
from flowpart_spec.violation import CLAIMS, Violation

if TYPE_CHECKING:  # this loads Hypothesis
    from flowpart_fuzz.hunts import Hunter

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
            advice = "give it a score, or the name of a bound"
            advice = "replay its failure instead" if self.failure else advice
            raise InputError(f"this hunt has kept no run; {advice}")
        write_record(file, self.setup, self.requests, self.steps, self.summary)


def _finite(value: float | None) -> float | None:
    return value if value is not None and isfinite(value) else None


def _sizes(setup: Setup) -> dict[str, Any]:
    return {"k": setup.instance.k, "servers": setup.instance.servers, "epsilon": str(setup.epsilon)}


class Keeper:
    """Runs one hunt, and keeps what it finds. Traces that are to be replayed go into `folder`."""

    def __init__(
        self,
        hunter: "Hunter",
        tested: SubjectUnderTest,
        folder: Path,
        replay_options: Sequence[str],
    ) -> None:
        self._hunter, self._tested, self._found = hunter, tested, Finds()
        self._folder, self._replay_options = folder, replay_options
        self._bounds: dict[str, tuple[float, Setup]] = {}  # the highest share, and where it is used
        self.facts: dict[str, Any] = {}  # for the JSON

    def hunt(self, above: float | None) -> None:
        """Hunt under a progress bar, which shows the highest score so far."""
        search, shown = self._hunter.search, 0

        def watch() -> None:
            nonlocal shown
            if search.work >= shown + _WORK_PER_UPDATE:
                highest = max((best.value for best in search.best.values()), default=None)
                news = "" if highest is None else f", best so far {highest:.4g}"
                advance(search.work - shown, news)
                shown = search.work

        try:
            with audience().progress("hunting", self._hunter.effort) as advance:
                self._hunter.run(above, watch)
        finally:
            bests = search.best.items()
            self._bounds = {n: (b.value, b.session.setup) for n, b in bests if n in CLAIMS}

    def fail_at_a_broken_bound(self) -> None:
        """Raise the failure of a hunt that has gone on after a bound broke.

        Of the runs that break one, the shortest is played again, and fails where the first breaks.
        """
        bests = self._hunter.search.best
        broken = [bests[name].case for name, (used, _) in self._bounds.items() if used > 1]
        if broken:
            self._tested = replace(self._tested, tolerated=frozenset())
            run_case(self._tested, min(broken, key=lambda case: len(case.requests)))

    def most_used(self, above: float | None) -> tuple[str, bool]:
        """The bound of which most was used, and whether that share is above `above`."""
        name = max(self._bounds, key=lambda name: self._bounds[name][0], default="any bound")
        return name, above is not None and name in self._bounds and self._bounds[name][0] > above

    def keep_the_best(
        self, score: str, above: float | None, contender: Contender, record: File | None
    ) -> Finds:
        with audience().progress("shrinking"):
            best, found = self._hunter.shrunk(score), self._found
        case = Case(best.setup, best.requests)
        if contender.stands_in_for:  # its moves must not pass for the built-in algorithm's
            room = Fraction(best.setup.load_limit, best.setup.instance.k)
            setup = replace(best.setup, algorithm=contender.name, augmentation=room)
            best = replace(best, setup=setup)
        found.value, found.setup, found.summary = best.value, best.setup, best.summary
        found.requests, found.steps = best.requests, best.steps
        found.is_above = above is not None and best.value > above
        file = str(record if record and case.setup is best.setup else case.save(self._folder))
        replay = shlex.join(["flowpart", "replay", file, *self._replay_options])
        self.facts |= {"file": file, "replay": replay}
        return found

    def keep_the_failure(self, failure: CaseFailedError, file: IO[bytes] | None) -> None:
        from flowpart_fuzz.conformance import rows, suite

        latest = self._hunter.latest
        if latest and (used := latest.used().get(failure.kind, 0)) > 1:
            self._bounds[failure.kind] = max(
                self._bounds.get(failure.kind, (0, latest.setup)),
                (used, latest.setup),
                key=lambda bound: bound[0],
            )
        with audience().progress("shrinking"):
            finding = diagnosed(self._tested, failure, suite.SHRINK_SECONDS)
        self._keep_the_run_of(finding.failure)
        if file and self._found.summary:
            self._found.write(file)
        elif file:
            file.write(finding.failure.case.to_bytes())
        result = suite.Result("hunt", "failed", 0, finding)
        row = rows.row_of(result, self._tested, self._folder, self._replay_options, ())
        self._found.failure = {k: row[k] for k in row if k not in ("name", "status", "seconds")}

    def _keep_the_run_of(self, failure: CaseFailedError) -> None:
        """Keep the run on which a variant breaks a lemma, if it is a valid run all the same."""
        from flowpart_fuzz.hunts import Hunt

        case, steps, found = failure.case, tuple(failure.steps or ()), self._found
        if case.setup.variant_of and len(steps) == len(case.requests):
            with suppress(Violation):
                found.summary = Hunt(0, case.setup, case.requests, steps).summary
                found.setup, found.requests, found.steps = case.setup, case.requests, steps

    def finds(self, facts: dict[str, Any]) -> Finds:
        failure = self._found.failure
        rows = [
            {"claim": name, "statement": CLAIMS[name].statement, "used": used}
            | {"broken": used > 1 or bool(failure and failure["claim"] == name)}
            | _sizes(setup)
            for name, (used, setup) in sorted(self._bounds.items(), key=lambda b: (-b[1][0], b[0]))
        ]
        return replace(self._found, rows=rows, _facts=facts)
