"""The player as a section of a report's page."""

import json
import shlex
from html import escape
from importlib import resources

from flowpart.pages.page import Interactive
from flowpart.pages.player import graph
from flowpart.pages.player.excerpt import MAX_PROCESSES, MAX_REQUESTS, Excerpt
from flowpart.pages.player.states import States
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.errors import InputError
from flowpart_spec.words.names import Names, counted, one_line


def _asset(name: str) -> str:
    return (resources.files("flowpart.pages.player") / name).read_text(encoding="utf-8")


def _how_to_get(file: str, requests: range) -> str:
    words = ["flowpart", "report", one_line(file), "--requests", f"{requests[0]}-{requests[-1]}"]
    return f"<code>{escape(shlex.join(words))}</code>"


def _data(excerpt: Excerpt, names: Names) -> str:
    """All that the script draws, as JSON in which no text can end its element."""
    setup, (shown, requests) = excerpt.setup, excerpt.processes()
    forest = best_forest(setup.instance, excerpt, keep=True)
    data = States(excerpt, shown, names, forest.rises).as_json() | {
        "start": requests.start - 1,
        "length": excerpt.length_of_the_run,
        "k": setup.instance.k,
        "limit": setup.load_limit,
        "sheets": graph.sheets(excerpt, shown),
        "paths": graph.paths(excerpt),
        "trees": graph.trees(excerpt, forest.trees, set(shown)),
    }
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def player(excerpt: Excerpt, names: Names, file: str, was_asked_for: bool) -> Interactive:
    """The player for an excerpt, or else a note on how to get one.

    Unless the excerpt `was_asked_for`, it is the beginning of the run in `file`.
    """
    requests, length = excerpt.requests, excerpt.length_of_the_run
    processes, (_, fitting) = excerpt.setup.instance.processes, excerpt.processes()
    if was_asked_for and not requests:
        raise InputError(
            f"--requests begins at {requests.start:,}, and the run has only "
            f"{counted(length, 'request')}"
        )
    if was_asked_for and fitting != requests:
        advice = f"try --requests {fitting[0]}-{fitting[-1]}" if fitting else "begin at a later one"
        raise InputError(
            f"these requests involve more than the {MAX_PROCESSES} processes that the player can "
            f"show; {advice}"
        )
    if processes > MAX_PROCESSES and not was_asked_for:
        advice = (
            f" To step through an excerpt, run {_how_to_get(file, fitting)}." if fitting else ""
        )
        return Interactive(
            f"<p>This run has {processes:,} processes, and the player shows at most "
            f"{MAX_PROCESSES}.{advice}</p>"
        )
    notes = []
    if len(requests) < length:
        notes.append(
            f"The player shows requests {requests[0]:,} to {requests[-1]:,} of {length:,}."
        )
    if len(requests) == MAX_REQUESTS and requests[-1] < length:
        following = range(requests.stop, length + 1)[:MAX_REQUESTS]
        notes.append(f"For the next ones, run {_how_to_get(file, following)}.")
    if processes > MAX_PROCESSES:
        notes.append("It leaves out the processes that are neither requested nor moved in them.")
    note = f"<p>{' '.join(notes)}</p>" if notes else ""
    data = f'<script type="application/json" id="run">{_data(excerpt, names)}</script>'
    return Interactive(
        note + _asset("player.html") + data, _asset("player.css"), _asset("player.js")
    )
