"""A lower bound's proof as a file of fans, and its check. docs/formats.md describes the file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import IO, Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from flowpart_spec.certificates.fans import Fan, FanChecker, TimeExpanded
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import RecordError, decode, encode, json_lines
from flowpart_spec.formats.messages import Positive
from flowpart_spec.formats.records import Count, check_format
from flowpart_spec.problem import Instance, Process
from flowpart_spec.violation import Violation

VERSION = 1
_OTHER_TRACE = "a certificate fits only the trace that it was made for, read with the same options"


class CertificateError(RecordError):
    """A certificate is malformed, or does not prove what it says of the record's requests."""

    def __str__(self) -> str:
        return f"line {self.line} of the certificate: {self.reason}"


class CertificateHeader(Struct, tag_field="format", tag="flowpart-certificate"):
    """The first line of a certificate. Each later line but the last is a fan."""

    version: Literal[1]
    k: Count
    processes: Count
    requests: Count
    unit: Annotated[int, Meta(ge=1, le=2**63 - 1)]
    migration_cost: Positive = 1


class CertificateEnd(Struct):
    """The last line of a certificate."""

    end: bool
    lower_bound: Count


@dataclass(frozen=True)
class Proof:
    """Fans that have passed the checker, and prove that OPT is at least `bound`."""

    bound: int
    _header: CertificateHeader = field(repr=False)
    _fans: Callable[[], Iterable[Fan]] = field(repr=False)

    def write(self, file: IO[bytes]) -> None:
        """Save it in a binary file, as a certificate that `verify` takes."""
        file.write(encode(self._header))
        file.writelines(map(encode, self._fans()))
        file.write(encode(CertificateEnd(True, self.bound)))

    def renumbered(self, processes: Sequence[Process], instance: Instance) -> "Proof":
        """The same proof for a larger instance, in which each process p is `processes[p]`."""

        def fans() -> Iterator[Fan]:
            for fan in self._fans():
                yield msgspec.structs.replace(fan, processes=[processes[p] for p in fan.processes])

        if len(processes) == instance.processes:
            return self
        header = msgspec.structs.replace(self._header, processes=instance.processes)
        return replace(self, _header=header, _fans=fans)


def proof_by(fans: Callable[[], Iterable[Fan]], unit: int, graph: TimeExpanded) -> Proof:
    """Check the fans that a function yields, or raise a `Violation`."""
    checker, instance = FanChecker(graph, unit), graph.instance
    for fan in fans():
        checker.add(fan)
    header = CertificateHeader(
        1, instance.k, instance.processes, graph.requests, unit, graph.migration_cost
    )
    return Proof(max(checker.finish().values()), header, fans)


def check_certificate(stream: IO[bytes], graph: TimeExpanded) -> dict[int, int]:
    """What a certificate proves, in the form of `FanChecker.finish`, or a `CertificateError`."""
    lines = json_lines(stream)
    try:
        line, text = next(lines, (1, b""))
        with _at(line):
            header = _header(text, graph)
        checker = FanChecker(graph, header.unit)
        for line, text in lines:
            with _at(line):
                if "end" in decode(text, dict[str, msgspec.Raw]):
                    bounds = _concluded(checker, decode(text, CertificateEnd))
                    break
                checker.add(decode(text, Fan))
        else:
            raise RecordError(line, "it is cut off: no end line follows")
        for line, _ in lines:
            raise RecordError(line, "text follows the end line")
    except RecordError as error:
        raise CertificateError(error.line, error.reason) from None
    return bounds


@contextmanager
def _at(line: int) -> Iterator[None]:
    try:
        yield
    except (InputError, Violation) as error:
        raise RecordError(line, str(error)) from None


def _concluded(checker: FanChecker, end: CertificateEnd) -> dict[int, int]:
    if not end.end:
        raise InputError('bad end line: "end" must be true')
    bounds = checker.finish()
    if end.lower_bound != (proved := max(bounds.values())):
        raise InputError(
            f"the end line has lower_bound = {end.lower_bound}, but the fans prove {proved}"
        )
    return bounds


def _header(text: bytes, graph: TimeExpanded) -> CertificateHeader:
    if not text:
        raise InputError("the file is empty")
    try:
        check_format(text, VERSION)
        header: CertificateHeader = decode(text, CertificateHeader)
    except InputError as error:
        raise InputError(f"not a usable certificate header: {error}") from None
    for name, actual in (
        ("k", graph.instance.k),
        ("processes", graph.instance.processes),
        ("requests", graph.requests),
    ):
        if (stated := getattr(header, name)) != actual:
            raise InputError(
                f"it has {name} = {stated}, and the record has {actual}; {_OTHER_TRACE}"
            )
    if header.migration_cost > graph.migration_cost:  # a bound for cheaper migrations still holds
        raise InputError(
            f"it was made for a migration cost of {header.migration_cost}, and the record has only "
            f"{graph.migration_cost}"
        )
    return header
