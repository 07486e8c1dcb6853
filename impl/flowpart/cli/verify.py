"""`flowpart verify`."""

from typing import Any

import flowpart
from flowpart.cli.options import CERTIFICATE_TO_CHECK, command
from flowpart.cli.terminal import say_facts, say_json
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.words.names import counted
from flowpart_spec.words.summaries import summary_facts


@command(
    flowpart.verdict,
    record="RECORD  A file written by --record, or - for standard input.",
    level="--level  What to check. model: only the loads, costs and paths, which is quicker. "
    "paper: also that the moves follow the rules of the recorded algorithm. exact: also that "
    "they break ties as flowpart does.",
    certificate=CERTIFICATE_TO_CHECK,
)
def verify(json: bool = False, **given: Any) -> None:
    """Check a saved run: its moves, loads, costs and lower bounds."""
    found = flowpart.verdict(**given)
    facts, summary = found.as_dict(), found.summary
    if json:
        say_json(facts)
    if found.error:
        raise found.error
    if json or summary is None:
        return
    level, on_trust, compared = facts["level"], facts["taken_on_trust"], facts["compared_exactly"]
    moves = f"follow the rules of {summary.title}, at level paper"
    if summary.algorithm not in DESCRIPTIONS:
        moves = "keep to the load limit, which is the only rule for an algorithm of your own"
    elif level == "model":
        moves = "keep to the load limit; that they follow the algorithm's rules was not checked"
    elif level == "exact" and compared == summary.requests:
        moves = "are those of the reference"
    elif level == "exact":
        moves += f"; until a solver's choice at request {compared + 1:,}, they are the reference's"
    verdict = "valid: every figure above was recomputed"
    if on_trust:
        verdict += (
            f", but that {counted(on_trust, 'request')} could not be packed is taken on trust"
        )
    say_facts(summary_facts(summary) | {"moves": moves, "record": verdict})
