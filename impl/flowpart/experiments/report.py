"""`flowpart.report`: a page and figures, from results or from their files."""

import os
import tempfile
from codecs import BOM_UTF8
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from flowpart.experiments.attack import AttackResult
from flowpart.experiments.calling import File, audience, listed
from flowpart.experiments.compare import Comparison
from flowpart.experiments.finds import Finds
from flowpart.experiments.playing import Result, rare_collections
from flowpart.experiments.records import reading, request_range
from flowpart.experiments.sweeps.sweep import Sweep
from flowpart.files import unpacking
from flowpart.files.results import sweep_table
from flowpart.files.results.fingerprint import Row
from flowpart_spec.errors import InputError, kind_of
from flowpart_spec.words.names import wrapped

if TYPE_CHECKING:  # these load matplotlib
    from matplotlib.figure import Figure

    from flowpart.pages.following import Run
    from flowpart.pages.page import Page

Reported = File | Result | Comparison | AttackResult | Finds | Sweep


@dataclass(frozen=True, repr=False)
class Report:
    """A page that is ready to be saved. A change to one of its `figures` shows in what is saved."""

    figures: "dict[str, Figure]"
    _page: "Page"
    _sources: list[str]
    _certificate: str | None

    def __repr__(self) -> str:
        return f"<Report with the figures {', '.join(self.figures)}>"

    def save(self, path: File | None = None, figures: File | None = None) -> Path:
        """Write the page, and each figure into the folder `figures`. Returns the page's path."""
        from flowpart.pages.saving import save

        output, folder = (None if file is None else Path(file) for file in (path, figures))
        with audience().progress("drawing"):
            return save(self._page, self._sources, self._certificate, output, folder)


@rare_collections()
def report(
    *sources: Reported | Iterable[Reported],
    requests: range | int | str | None = None,
    certificate: File | None = None,
) -> Report:
    """The report on a run, on several runs of one trace, or on a sweep.

    Each is a result, or the path of its file. The player of a single run shows `requests`.
    """
    from flowpart.pages.composing import breach, compose

    wanted, proof = request_range(requests), os.fspath(certificate) if certificate else None
    given = [one for source in sources for one in listed(source)]
    given = [r for s in given for r in (s.results.values() if isinstance(s, Comparison) else [s])]
    if not given:
        raise InputError("report needs a result, a run record or the CSV of a sweep")
    read: dict[str, Run | list[Row]] = {}
    paths: list[str] = []
    with audience().progress("verifying"):
        for source in given:
            # All records must have the same requests, so one check of a certificate serves all.
            if not isinstance(source, str | os.PathLike):
                name, found = _of_result(source, wanted, None if read else proof)
                read[f"{name} {len(read) + 1}" if name in read else name] = found
                paths.append("")
            elif (path := os.fspath(source)) not in paths:
                read[unpacking.display_name(path)] = _of_file(path, wanted, None if read else proof)
                paths.append(path)
    page = compose(read, requests is not None)
    for name, run in read.items():
        if not isinstance(run, list) and run.broken:
            audience().tell(wrapped(breach(name, run).strip()))
    return Report({chart.name: chart.figure for chart in page.charts}, page, paths, proof)


def _of_result(result: object, wanted: range, proof: str | None) -> "tuple[str, Run | list[Row]]":
    from flowpart.pages.following import follow

    if isinstance(result, Sweep) and not proof:
        return "sweep", result.cells
    if not isinstance(result, Result | AttackResult | Finds):
        raise InputError(f"expected the result of a run, or a path, not {kind_of(result)}")
    with tempfile.TemporaryFile() as made, reading("the result", proof) as certificate:
        result.write(made)
        made.seek(0)
        run = follow(made, wanted, certificate)
    return run.summary.title, run


def _of_file(path: str, wanted: range, proof: str | None) -> "Run | list[Row]":
    from flowpart.pages.following import follow

    name = unpacking.display_name(path)
    with unpacking.opened(path) as contents:
        if contents.head.removeprefix(BOM_UTF8).lstrip().startswith(b"{"):
            with reading(path, proof) as certificate:
                return follow(contents.buffered(), wanted, certificate)
        if proof is not None:
            raise InputError(f"--certificate goes with run records, and {name} is none")
        try:
            return sweep_table.parse(name, contents.buffered())
        except InputError as error:
            raise InputError(f"{error}; report takes a run record or a sweep") from None
