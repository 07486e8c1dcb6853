"""`flowpart claims`."""

from typing import Annotated

import msgspec
import typer

from flowpart import InputError
from flowpart.cli import options
from flowpart.cli.terminal import say, say_json, say_wrapped
from flowpart_spec.ledger.statements import Statement, ledger, overview


def _say_in_full(statement: Statement) -> None:
    say(f"{statement.kind} {statement.id}: {statement.status}")
    for text in filter(None, (statement.says, statement.remark)):
        say_wrapped(text, "  ")
    for evidence in statement.evidence:
        say(f"  - {statement.title_of(evidence)}: {evidence.ref}")
        if evidence.bounds:
            say_wrapped(evidence.bounds, " " * 6)


def claims(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID]...", help="The numbers of statements to show in full, such as 4.6."
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """List the paper's numbered statements, and what is known about each."""
    statements = {statement.id: statement for statement in ledger()}
    for wanted in ids or ():
        if wanted.upper() not in statements:
            raise InputError(f"the paper has no statement {wanted}; flowpart claims lists them")
    chosen = [statements[wanted.upper()] for wanted in ids or statements]
    if json:
        say_json(msgspec.to_builtins(chosen))
    elif ids:
        for statement in chosen:
            _say_in_full(statement)
    else:
        for s in chosen:
            repaired = " for the repaired statement" * (s.status == "false as stated")
            say(f"{s.kind} {s.id}: {s.status}")
            say_wrapped(s.says, "  ")
            say_wrapped(f"Evidence{repaired}: {s.support()}.", "  ", "  ")
        say()
        for line in overview():
            say_wrapped(line)
        say("flowpart claims ID shows a statement with its evidence.")
