"""`flowpart claims`."""

import textwrap
from typing import Annotated

import msgspec
import typer

from flowpart import InputError
from flowpart.cli import options
from flowpart.cli.terminal import say, say_json
from flowpart_spec.ledger.statements import EVIDENCE_KINDS, Statement, ledger, overview


def _wrapped(text: str, indent: str = "      ") -> str:
    return textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent)


def _say_in_full(statement: Statement) -> None:
    say(f"{statement.kind} {statement.id}: {statement.status}")
    for text in filter(None, (statement.says, statement.remark)):
        say(_wrapped(text, "  "))
    for evidence in statement.evidence:
        say(f"  - {EVIDENCE_KINDS[evidence.kind]}: {evidence.ref}")
        if evidence.bounds:
            say(_wrapped(evidence.bounds))


def claims(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Show these in full, such as 4.6.")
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
            say(f"{s.id:<5} {s.kind:<10} {s.status:<22} {s.kinds()}")
        say()
        say("\n".join(_wrapped(line, "") for line in overview()))
        say("flowpart claims ID shows a statement with its evidence.")
