"""The player as a section of a report's page."""

import json
import shlex
from html import escape
from importlib import resources
from string import Template

from flowpart.pages.following import Run
from flowpart.pages.page import Html, Interactive
from flowpart.pages.player import graph, words
from flowpart.pages.player.excerpt import MAX_PROCESSES, MAX_REQUESTS, Excerpt
from flowpart.pages.player.states import States
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.errors import InputError
from flowpart_spec.words.names import Names, counted, one_line

_UNLISTED = (
    "Only the moves within the player's requests are listed. For all of them, run <code>flowpart "
    "explain</code> with <code>--process</code>."
)
_FURTHER = " For others, run <code>flowpart report</code> with <code>--requests</code>."
_ONE_SHEET = (
    "Only one group of processes that talk is drawn: that of the process that you follow, or else "
    "that of the request."
)


def _asset(name: str) -> str:
    return (resources.files("flowpart.pages.player") / name).read_text(encoding="utf-8")


def _how_to_get(file: str, requests: range) -> str:
    command = ["flowpart", "report", one_line(file), "--requests", f"{requests[0]}-{requests[-1]}"]
    return f"<code>{escape(shlex.join(command))}</code>"


def _section(excerpt: Excerpt, names: Names) -> str:
    """The player's elements, and all that its script draws."""
    setup, (shown, requests) = excerpt.setup, excerpt.processes()
    forest = best_forest(setup.instance, excerpt, keep=True)
    states = States(excerpt, shown, names, forest.rises)
    tags = {server: its["short"] for server, its in states.server_names.items()}
    sheets = graph.sheets(excerpt, states.short_labels, tags)
    start, end, k, limit = requests.start - 1, requests.stop - 1, setup.instance.k, setup.load_limit
    data = states.as_json() | {
        "start": start,
        "end": end,
        "length": excerpt.length_of_the_run,
        "k": k,
        "limit": limit,
        "sheets": sheets,
        "paths": graph.paths(excerpt),
        "trees": graph.trees(excerpt, forest.trees, set(shown)),
    }
    is_partial = len(requests) < excerpt.length_of_the_run
    elements = Template(_asset("player.html")).substitute(
        start=start,
        end=end,
        k=f"{k:,}",
        limit=f"{limit:,}",
        digits=len(f"{limit:,}"),
        first=f"{requests.start:,}",
        last=f"{end:,}",
        further=_FURTHER * is_partial,
        jumps=words.jumps(states.landmarks),
        glossary=words.glossary(states.landmarks, has_flow=bool(data["qs"])),
        unlisted=_UNLISTED * is_partial,
        undrawn=_ONE_SHEET * (len(sheets) > 1)
        + f" The requests before {requests.start:,} are left out." * (start > 0),
    )
    # No text can end the element of this JSON.
    drawn = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f'{elements}<script type="application/json" id="run">{drawn}</script>'


def peak_in_words(run: Run, file: str, is_playable: bool) -> Html:
    """When and where a run had its highest load, with a link or a command that leads there."""
    (load, request, server), requests = run.peak, run.excerpt.requests
    when, way = f"after request {request:,}" if request else "at the start", ""
    if is_playable and requests.start - 1 <= request < requests.stop:
        when = f'<a href="#request={request}">{when}</a>'
    elif request:
        way = f" To see that, run {_how_to_get(file, range(request, request + 1))}."
    which = escape(Names.of(run.record.header).of_server(server))
    return Html(f"With k = {run.summary.k:,}, the peak load was {load:,}, on {which} {when}.{way}")


def player(run: Run, file: str, was_asked_for: bool) -> Interactive:
    """The player for a run's excerpt, or else a note on how to get one.

    Unless the excerpt `was_asked_for`, it is the beginning of the run in `file`.
    """
    excerpt = run.excerpt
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
    section = _section(excerpt, Names.of(run.record.header))
    return Interactive(note + section, _asset("player.css"), _asset("player.js"))
