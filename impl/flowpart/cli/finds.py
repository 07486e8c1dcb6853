"""What `flowpart hunt` has found: it is saved here, and given as JSON or in words."""

import shlex
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, inf, isfinite, log10
from pathlib import Path
from typing import IO, Any

from flowpart._version import VERSION
from flowpart.cli import verdict
from flowpart.cli.summary import summary_facts
from flowpart.cli.terminal import say, say_facts, say_wrapped
from flowpart.files.results.output import write_record
from flowpart_fuzz.conformance.suite import SHRINK_SECONDS, Result
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.diagnosis import Diagnosis, Finding
from flowpart_fuzz.harness.program import Program
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest
from flowpart_fuzz.harness.shrink import shrink
from flowpart_fuzz.hunts import SCORE, Hunt, Hunter
from flowpart_spec.contenders import Contender
from flowpart_spec.parameters import Setup
from flowpart_spec.violation import CLAIMS
from flowpart_spec.words.names import counted

_SHOWN = 60


def percent(share: float) -> str:
    """A share with two digits or more. It is rounded down, so that 100% means all of a bound."""
    if not 0 < share < inf:
        return "0%" if share <= 0 else "unbounded"
    places = max(0, 1 - floor(log10(100 * share)))
    return f"{floor(round(100 * share * 10**places, 6)) / 10**places:.{places}f}%"


def _for_json(value: float) -> float | None:
    return value if isfinite(value) else None


def _sizes(setup: Setup) -> dict[str, Any]:
    return {"k": setup.instance.k, "servers": setup.instance.servers, "epsilon": str(setup.epsilon)}


@dataclass
class Finds:
    """The results of one hunt. `replay_options` name the user's code, if there is any."""

    hunter: Hunter
    contender: Contender
    maximize: str | None
    above: float | None
    folder: Path
    replay_options: Sequence[str]

    def __post_init__(self) -> None:
        self._best: Hunt | None = None
        self._saved: dict[str, Any] = {}
        self._failure: dict[str, Any] = {}
        self._bounds: dict[str, tuple[float, Setup]] = {}
        self._name = ""  # of the score that `_best` is for

    @property
    def _is_above(self) -> bool:
        return bool(self._best and self.above is not None and self._best.value > self.above)

    @property
    def is_bad(self) -> bool:
        """Whether a check has failed, or a score is above what the user allows."""
        return bool(self._failure) or self._is_above

    def _note_the_bounds(self) -> None:
        bests = self.hunter.search.best.items()
        self._bounds = {name: (b.value, b.session.setup) for name, b in bests if name != SCORE}

    def keep_the_best(self, file: IO[bytes] | None, record: Path | None) -> None:
        """Shrink and save the best run. Of all bounds, only one that was asked for is saved."""
        self._note_the_bounds()
        used = {name: value for name, (value, _) in self._bounds.items()}
        if self.maximize:
            self._name = self.maximize if self.maximize in CLAIMS else SCORE
        elif file or (self.above is not None and max(used.values(), default=-inf) > self.above):
            self._name = max(used, key=used.__getitem__, default="any bound")
        else:
            return
        best = self.hunter.shrunk(self._name)
        case = Case(best.setup, best.requests)
        if self.contender.stands_in_for:  # its moves must not pass for the built-in algorithm's
            room = Fraction(best.setup.load_limit, best.setup.instance.k)
            setup = replace(best.setup, algorithm=self.contender.name, augmentation=room)
            best = replace(best, setup=setup)
        if file:
            write_record(file, best.setup, best.requests, best.steps, best.summary)
        saved = str(record if record and case.setup is best.setup else case.save(self.folder))
        replay = shlex.join(["flowpart", "replay", saved, *self.replay_options])
        self._best, self._saved = best, {"file": saved, "replay": replay}

    def keep_the_failure(
        self,
        failure: CaseFailedError,
        tested: SubjectUnderTest,
        program: Program | None,
        file: IO[bytes] | None,
    ) -> None:
        """Shrink and save a run in which a check has failed."""
        self._note_the_bounds()
        latest = self.hunter.latest
        if latest and (used := latest.used().get(failure.kind)):
            self._bounds[failure.kind] = used, latest.setup
        if program:
            finding = Diagnosis(program, tested).of(failure, SHRINK_SECONDS)
        else:
            finding = Finding(shrink(tested, failure, SHRINK_SECONDS))
        result = Result("hunt", "failed", finding=finding)
        row = verdict.row_of(result, tested, self.folder, self.replay_options, ())
        self._failure = {key: row[key] for key in row if key not in ("name", "status", "seconds")}
        if file:
            file.write(finding.failure.case.to_bytes())

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "claim": name,
                "statement": CLAIMS[name].statement,
                "used": used,
                "broken": name == self._failure.get("claim"),
                **_sizes(setup),
            }
            for name, (used, setup) in sorted(self._bounds.items(), key=lambda b: (-b[1][0], b[0]))
        ]

    def as_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "flowpart_version": VERSION,
            "algorithm": self.contender.name,
            "effort": self.hunter.effort,
            "work": self.hunter.search.work,
        }
        if self._bounds or not self.maximize:
            found["bounds"] = [row | {"used": _for_json(row["used"])} for row in self._rows()]
        if best := self._best:
            found |= {
                "maximize": self.maximize or self._name,
                "value": _for_json(best.value),
                "is_above": self._is_above,
                "setup": _sizes(best.setup),
                "requests": best.requests,
                "summary": best.summary.as_dict(),
                **self._saved,
            }
        return found | ({"failure": self._failure} if self._failure else {})

    def say(self) -> None:
        if not self.maximize:
            self._say_the_bounds()
        if self._failure:
            say("FAIL\n" + textwrap.indent(self._failure["message"], " " * 6))
        elif self._best:
            self._say_the_best(self._best)
        else:
            say_wrapped(
                f"No bound of {self.contender.name} broke within an effort of "
                f"{self.hunter.effort:,}. That is evidence, and no proof. To get a trace for one "
                "bound, add --maximize and its name."
            )

    def _say_the_bounds(self) -> None:
        rows = self._rows()
        width = max((len(row["claim"]) for row in rows), default=0)
        say(f"{'used':>9}  {'bound':<{width}}  where it is claimed")
        for row in rows:
            broken = "  BROKEN" * row["broken"]
            say(f"{percent(row['used']):>9}  {row['claim']:<{width}}  {row['statement']}{broken}")

    def _say_the_best(self, best: Hunt) -> None:
        value = (
            f"{best.value:.6g}" if self._name == SCORE else f"{percent(best.value)} of {self._name}"
        )
        if self._is_above:
            value += f", which is above {self.above:g}"
        else:
            value += f", the highest found within an effort of {self.hunter.effort:,}"
            value += "" if self.above is None else f". None is above {self.above:g}."
        trace = " ".join(f"{u}-{v}" for u, v in best.requests[:_SHOWN])
        more = len(best.requests) - _SHOWN
        facts = {"score": value, **summary_facts(best.summary)}
        say_facts(facts | {"trace": trace + f" and {counted(more, 'more request')}" * (more > 0)})
        say(f"replay: {self._saved['replay']}")
