"""Where the rows of a sweep come from: which flowpart, which code, and which trace."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields, replace
from functools import cache
from importlib.util import find_spec
from itertools import chain, count
from pathlib import Path

from flowpart._version import VERSION
from flowpart.experiments.entrants import Entrant
from flowpart.files.results.fingerprint import Fingerprint, Row, short_digest
from flowpart.files.results.sharing import shareable_name
from flowpart.files.traces.loading import Source
from flowpart.files.traces.options import Options

_PACKAGES = ("flowpart_spec", "flowpart", "flowpart_fuzz")


def digest_of_files(files: Iterable[str | Path]) -> str:
    digests = []
    for path in files:
        with suppress(OSError), open(path, "rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").digest())
    return short_digest(digests)


@cache
def this_flowpart() -> str:
    """The version, with a digest of the source, which a researcher may well have edited."""
    folders = [Path(spec.origin or "").parent for spec in map(find_spec, _PACKAGES) if spec]
    return f"{VERSION}+{digest_of_files(f for one in folders for f in sorted(one.rglob('*.py')))}"


class Naming:
    """Gives each program, class and trace a name in one CSV that nothing else has there.

    A row says what its names stand for only by digests, since a command may hold a secret. Paths
    count as seen from the CSV's folder, so that a project can be moved as a whole.
    """

    def __init__(self, output: Path, stored: Iterable[Row]) -> None:
        self._folder = output.resolve().parent
        self.renamed: dict[str, str] = {}  # the names that had to be changed, by their new ones
        self._commands: defaultdict[str, set[str]] = defaultdict(set)
        self._sources: defaultdict[str, set[str]] = defaultdict(set)
        for row in stored:
            found = Fingerprint.of(row)
            self._commands[row["algorithm"]] |= {found.command} - {""}
            self._sources[row["input"]] |= {found.source} - {""}

    def of_entrant(self, entrant: Entrant) -> tuple[Entrant, str]:
        """An entrant under its name, and the digest of the command that names a user's code."""
        if entrant.code is None:
            return entrant, ""
        digest = short_digest((self._place(os.curdir), entrant.code.words()))
        name = self._name(entrant.name, digest, self._commands)
        return replace(entrant, contender=replace(entrant.contender, name=name)), digest

    def of_trace(self, source: Source) -> tuple[str, str]:
        """The name of a trace, and the digest of where it is and how it is read."""
        files = self._place(source.path), source.placement and self._place(source.placement)
        digest = short_digest((files, _given(source.options), _given(source.placement_options)))
        text = os.fsencode(shareable_name(source.path)).decode(errors="backslashreplace")
        name = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
        # A dot or a slash tells it from a workload or an adversary.
        name = name if {".", os.sep} & set(name) else os.path.join(os.curdir, name)
        return self._name(name, digest, self._sources), digest

    def _place(self, path: str) -> str:
        return os.path.relpath(os.path.realpath(path), self._folder)

    def _name(self, wanted: str, digest: str, taken: defaultdict[str, set[str]]) -> str:
        its_own = [n for n in taken if digest in taken[n] and wanted in (n, n.rpartition(" (")[0])]
        numbered = (f"{wanted} ({number})" for number in count(2))
        name = next(chain(its_own, (n for n in chain([wanted], numbered) if not taken[n])))
        taken[name].add(digest)
        if name != wanted:
            self.renamed[name] = wanted
        return name


def _given(options: Options) -> dict[str, object]:
    values = ((field, getattr(options, field.name)) for field in fields(options))
    return {field.name: value for field, value in values if value != field.default}
