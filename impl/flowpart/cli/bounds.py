"""What the commands share about the bounds on OPT: their files, and how they are put in words."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from flowpart.cli.summary import at_most, hundredths, migration_cost_in_words
from flowpart.cli.terminal import progress
from flowpart.experiments import optimum
from flowpart.files import unpacking
from flowpart.files.results.output import refuse_overwriting, together
from flowpart.files.traces.trace import Trace
from flowpart_fuzz import signals
from flowpart_spec.checking.proofs import CertificateError
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.problem import Summary

if TYPE_CHECKING:
    from flowpart_spec.offline import Optima

ScheduleFile = Annotated[
    Path | None,
    typer.Option(
        "--schedule",
        metavar="FILE",
        help="Save the best solution found as a run record, for verify, explain and report.",
    ),
]
CertificateFile = Annotated[
    Path | None,
    typer.Option(
        "--certificate",
        metavar="FILE",
        help="Save a proof of the lower bound, for verify and report. It can be large, and is "
        "compressed if FILE ends in .gz.",
    ),
]
CertificateToCheck = Annotated[
    str | None,
    typer.Option(
        "--certificate",
        metavar="FILE",
        help="Check this proof of a lower bound against the record's requests, and use it. opt and "
        "compare write such files.",
    ),
]


class Search:
    """One search for the optima by a command. What it finds goes to the files that are given."""

    def __init__(self, schedule: IO[bytes] | None, certificate: IO[bytes] | None) -> None:
        self._schedule, self._certificate, self._so_far = schedule, certificate, b""

    def _note(self, lower: int, upper: int) -> None:
        self._so_far = f"stopped early: OPT is between {lower:,} and {upper:,}\n".encode()

    def solve(self, trace: Trace, seconds: float, migration_cost: int) -> "Optima":
        """If a signal ends the command meanwhile, it still prints the bounds so far."""
        with signals.undone_by(lambda: os.write(2, self._so_far)):
            certify = self._certificate is not None
            found = optimum.solve(
                trace, seconds, migration_cost, progress, certify=certify, watch=self._note
            )
            if self._schedule:
                optimum.save_schedule(
                    self._schedule, trace, found.dynamic.witness or {}, migration_cost
                )
            if self._certificate and found.dynamic.proof:
                with progress("saving the certificate", None):
                    found.dynamic.proof.write(self._certificate)
        return found


@contextmanager
def searching(
    schedule: Path | None,
    certificate: Path | None,
    inputs: Sequence[str | None],
    other_outputs: Iterable[Path] = (),
) -> Iterator[Search]:
    """A search whose files are opened at once, so that a bad name is refused before it begins."""
    taken = {file.resolve() for file in other_outputs}
    for file in filter(None, (schedule, certificate)):
        refuse_overwriting(file, inputs)
        if file.resolve() in taken:
            raise InputError(f"{file} is named for two outputs; give each a name of its own")
        taken.add(file.resolve())
    with together() as drafts, ExitStack() as files:
        yield Search(
            *(files.enter_context(drafts.open(f)) if f else None for f in (schedule, certificate))
        )


@contextmanager
def opened_certificate(certificate: str | None, *records: str) -> Iterator[IO[bytes] | None]:
    if certificate is None:
        yield None
        return
    if certificate == unpacking.STANDARD_INPUT and certificate in records:
        raise InputError("the record and the certificate cannot both come from standard input")
    with unpacking.opened(certificate) as contents:
        yield contents.buffered()


def located(error: RecordError, record: str, certificate: str | None) -> str:
    """An error's text, with the name of the file that it is in."""
    file = certificate if certificate and isinstance(error, CertificateError) else record
    return f"{unpacking.display_name(file)}, line {error.line}: {error.reason}"


def ratio_range(cost: int, lower: int, upper: int) -> str:
    """The ratio of a cost to an optimum between two bounds. A range is rounded outwards."""
    if not lower:
        return "-"
    if lower == upper:
        return f"{cost / lower:,.2f}"
    return f"{hundredths(100 * cost // upper)} to {at_most(cost, lower)}"


def what_is_known(lower: int, upper: int, runs: Sequence[Summary]) -> str:
    """What the ratios of some runs on one trace mean."""
    text = f"The ratio is the cost divided by {lower:,}, the optimum."
    if lower < upper:
        text = (
            f"The ratio is the cost divided by the optimum, which is between {lower:,} and "
            f"{upper:,}: no solution costs less than the first, and one is known that costs the "
            "second. So each true ratio lies in its range."
        )
    if roomier := [summary for summary in runs if summary.max_load > summary.k]:
        text += (
            f" The optimum keeps to {roomier[0].k:,} processes on a server, so an algorithm with a "
            "higher peak load may beat it."
        )
    if runs[0].migration_cost > 1:
        text += f" {migration_cost_in_words(runs)}"
    return text
