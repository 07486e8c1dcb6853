"""Stored run records: `flowpart.verdict`, and what the functions that read one share."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import IO, Any

from flowpart._core.factory import build
from flowpart.experiments.calling import File, audience
from flowpart.experiments.playing import rare_collections
from flowpart.files import unpacking
from flowpart_spec.checking.proofs import CertificateError
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.formats.records import RecordReader
from flowpart_spec.judge import ExactJudge, Level, judge_at, level_for
from flowpart_spec.problem import Summary
from flowpart_spec.verifying import verify_with

_TO_THE_END = 10**18


class StoredRecordError(RecordError):
    """A `RecordError` that names its file."""

    file, in_certificate = "", False

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.reason}"


@contextmanager
def reading(record: str, certificate: File | None = None) -> Iterator[IO[bytes] | None]:
    """Open any certificate for a record, and give an error in either the name of its file."""
    proof = certificate and os.fspath(certificate)
    if proof == record == unpacking.STANDARD_INPUT:
        raise InputError("the record and the certificate cannot both come from standard input")
    try:
        with rare_collections(), unpacking.opened(proof) if proof else nullcontext() as contents:
            yield contents.buffered() if contents else None
    except RecordError as error:
        located = StoredRecordError(error.line, error.reason)
        located.in_certificate = isinstance(error, CertificateError)
        located.file = unpacking.display_name(proof if proof and located.in_certificate else record)
        raise located from None


def request_range(wanted: range | int | str | None) -> range:
    """The numbers that `requests` selects: a range, or A-B, A-, -B or A."""
    text = f"{wanted.start}-{wanted.stop - 1}" if isinstance(wanted, range) else str(wanted)
    found = re.fullmatch(r"([0-9]{0,18})(-?)([0-9]{0,18})", "-" if wanted is None else text.strip())
    if found and found[0] and (found[2] or not found[3]):
        first = int(found[1] or 1)
        last = int(found[3] or _TO_THE_END) if found[2] else first
        if 1 <= first <= last:
            return range(first, last + 1)
    raise InputError(
        f"--requests {text!r:.40}: give the first and the last request, as in 10-20; they count "
        "from 1"
    )


@dataclass(frozen=True)
class Verdict:
    """Whether a run record is true. It has either the recomputed `summary`, or an `error`."""

    summary: Summary | None
    error: StoredRecordError | None
    _details: dict[str, Any] = field(repr=False)

    @property
    def valid(self) -> bool:
        return self.error is None

    def as_dict(self) -> dict[str, Any]:
        figures = self.summary.as_dict() if self.summary else {}
        return figures | {"valid": self.valid} | self._details


def verdict(record: File, certificate: File | None = None, *, level: Level = "paper") -> Verdict:
    """Check a saved run, as `verify` does. A false record is a result here, and no error."""
    try:
        with (
            reading(os.fspath(record), certificate) as proof,
            unpacking.opened(os.fspath(record)) as contents,
            audience().progress("verifying"),
        ):
            setup = (reader := RecordReader(contents.buffered())).setup
            level = level_for(level, setup.is_own, bool(setup.variant_of))
            reference = partial(build, check="off", on_violation="remote")
            judge = None if level == "model" else judge_at(level, setup, reference)
            summary, _, on_trust, _ = verify_with(judge, reader, proof)
    except StoredRecordError as error:
        where = {"in_certificate": error.in_certificate} if certificate else {}
        return Verdict(None, error, {"line": error.line, "reason": error.reason} | where)
    compared = judge.compared if isinstance(judge, ExactJudge) else 0
    checked = {"level": level, "taken_on_trust": on_trust, "compared_exactly": compared}
    checked |= {"variant_of": setup.variant_of} if setup.variant_of else {}
    return Verdict(summary, None, checked)
