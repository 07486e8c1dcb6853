"""`flowpart claims`."""

import flowpart
from flowpart.cli.options import command
from flowpart.cli.terminal import say, say_json, say_wrapped
from flowpart_spec.ledger.statements import Statement, overview


def _say_in_full(statement: Statement) -> None:
    say(f"{statement.kind} {statement.id}: {statement.status}")
    for text in filter(None, (statement.says, statement.remark)):
        say_wrapped(text, "  ")
    for evidence in statement.evidence:
        say(f"  - {statement.title_of(evidence)}: {evidence.ref}")
        if evidence.bounds:
            say_wrapped(evidence.bounds, " " * 6)


@command(ids="[ID]...  The numbers of statements to show in full, such as 4.6.")
def claims(ids: list[str] | None = None, json: bool = False) -> None:
    """List the paper's numbered statements, and what is known about each."""
    chosen = flowpart.claims(*ids or ())
    if json:
        say_json([statement.as_dict() for statement in chosen])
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
