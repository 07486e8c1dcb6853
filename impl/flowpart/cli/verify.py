"""`flowpart verify`."""

from typing import Annotated

import typer

from flowpart._core.factory import build
from flowpart.cli import options
from flowpart.cli.bounds import CertificateToCheck, located, opened_certificate
from flowpart.cli.options import Level
from flowpart.cli.summary import summary_facts
from flowpart.cli.terminal import (
    FAILED,
    complain,
    progress,
    say_facts,
    say_json,
)
from flowpart.experiments.run import rare_collections
from flowpart.files import unpacking
from flowpart_spec import RecordError
from flowpart_spec.checking.proofs import CertificateError
from flowpart_spec.formats.records import RecordReader
from flowpart_spec.judge import ExactJudge, Judge, level_for
from flowpart_spec.verifying import verify_with
from flowpart_spec.words.names import counted


def verify(
    record: Annotated[
        str,
        typer.Argument(
            metavar="RECORD", help="A file written by --record, or - for standard input."
        ),
    ],
    json: options.Json = False,
    level: Annotated[
        Level,
        typer.Option(
            "--level",
            help="What to check. model: only the loads, costs and paths, which is quicker. paper: "
            "also that the moves follow the rules of the recorded algorithm. exact: also that they "
            "break ties as flowpart does.",
        ),
    ] = Level.paper,
    certificate: CertificateToCheck = None,
) -> None:
    """Check a saved run: its moves, loads, costs and lower bounds."""
    try:
        with (
            rare_collections(),
            opened_certificate(certificate, record) as proof,
            unpacking.opened(record) as contents,
            progress("verifying", None),
        ):
            reader = RecordReader(contents.buffered())
            setup, is_own = reader.setup, reader.setup.augmentation is not None
            level = Level(level_for(is_own, level.value))
            judge = Judge(setup) if level is Level.paper else None
            if level is Level.exact:
                judge = ExactJudge(setup, build(setup, "off", "remote"))
            summary, _, on_trust, _ = verify_with(judge, reader, proof)
    except RecordError as error:
        if json:
            more = {"in_certificate": isinstance(error, CertificateError)} if certificate else {}
            say_json({"valid": False, "line": error.line, "reason": error.reason} | more)
        complain(located(error, record, certificate))
        raise typer.Exit(FAILED) from None
    compared = judge.compared if isinstance(judge, ExactJudge) else 0
    if json:
        checked = {"level": level.value, "taken_on_trust": on_trust, "compared_exactly": compared}
        say_json(summary.as_dict() | {"valid": True} | checked)
        return
    moves = f"follow the rules of {summary.title}, at level paper"
    if is_own:
        moves = "keep to the load limit, which is the only rule for an algorithm of your own"
    elif level is Level.model:
        moves = "keep to the load limit; that they follow the algorithm's rules was not checked"
    elif level is Level.exact and compared == summary.requests:
        moves = "are those of the reference"
    elif level is Level.exact:
        moves += f"; until a solver's choice at request {compared + 1:,}, they are the reference's"
    verdict = "valid: every figure above was recomputed"
    if on_trust:
        verdict += (
            f", but that {counted(on_trust, 'request')} could not be packed is taken on trust"
        )
    say_facts(summary_facts(summary) | {"moves": moves, "record": verdict})
