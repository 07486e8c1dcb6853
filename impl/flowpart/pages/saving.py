"""Where a report's page and figures go. A name that flowpart chooses replaces only its own work.

Each file holds a mark of the inputs that it was made from, in a comment.
"""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from flowpart.files.results.fingerprint import short_digest
from flowpart.files.results.output import refuse_overwriting, together
from flowpart.files.unpacking import STANDARD_INPUT
from flowpart.pages.page import Page, title_element
from flowpart_spec.errors import InputError

_MARK = b"flowpart wrote this from the inputs"
_ENDING = re.compile(r"(?i)(\.(jsonl?|csv))?(\.(gz|bz2|xz|zip))?$")


def _usual_name(sources: Sequence[str]) -> Path:
    if len(sources) > 1:
        return Path("comparison.html")
    return Path(f"{_ENDING.sub('', sources[0]) if _is_file(sources[0]) else 'report'}.html")


def _is_file(source: str) -> bool:
    """Whether a source is a file. One that was a result in memory has no name at all."""
    return source != STANDARD_INPUT and os.path.isfile(source)


def _digests(sources: Sequence[str], html: bytes, folder: Path) -> set[bytes]:
    """Files count by their place as seen from the output's folder, and a pipe by its page."""
    places = (
        os.path.relpath(os.path.realpath(source), folder.resolve()) if _is_file(source) else html
        for source in sources
    )
    return {short_digest((place, len(sources) > 1)).encode() for place in places}


def _marked(data: bytes, digests: set[bytes]) -> bytes:
    mark = b" ".join([_MARK, *sorted(digests)])
    if not data.startswith(b"%PDF"):
        return b"%b<!-- %b -->\n" % (data, mark)
    # After the table of offsets, a comment moves nothing that the table points to.
    body, keyword, rest = data.rpartition(b"startxref")
    return b"%b%% %b\n%b%b" % (body, mark, keyword, rest)


def _refuse_replacing(file: Path, digests: set[bytes], advice: str, title: str = "") -> None:
    """Refuse a file that is not of these inputs. A comparison may gain or lose some records."""
    if not file.is_file():
        return
    data = file.read_bytes()
    if found := re.search(_MARK + rb"((?: [0-9a-f]{10})+)", data):
        earlier = set(found[1].split())
        is_ours = earlier <= digests or digests <= earlier
    else:  # a page of release 0.3.0 or before names its input only in its title
        is_ours = bool(title) and title.encode(errors="replace") in data
    if not is_ours:
        raise InputError(f"{file} exists, and flowpart did not write it from this input; {advice}")


def save(
    content: Page,
    sources: Sequence[str],
    certificate: str | None,
    output: Path | None,
    figures: Path | None,
) -> Path:
    """Write all of a report's files or none, and return the name of the page."""
    html = content.html(exported := content.exported())
    page, inputs = output or _usual_name(sources), [*sources, certificate]
    digests = _digests(sources, html, page.parent)
    files = {page: _marked(html, digests)}
    refuse_overwriting(page, inputs)
    if output is None:
        title = title_element(Path(sources[0]).name) * _is_file(sources[0])
        _refuse_replacing(page, digests, "name the page with --output", title)
    if figures:
        digests = _digests(sources, html, figures)
        for name, data in exported.items():
            refuse_overwriting(file := figures / name, inputs)
            _refuse_replacing(file, digests, "name another folder with --figures")
            files[file] = _marked(data, digests)
        figures.mkdir(parents=True, exist_ok=True)
    with together() as drafts:
        for path, data in files.items():
            with drafts.open(path) as draft:
                draft.write(data)
    return page
