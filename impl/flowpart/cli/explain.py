"""`flowpart explain`."""

from typing import Any

import typer

import flowpart
from flowpart.cli.options import RECORDED_COST, command, source_in
from flowpart.cli.terminal import say, say_json, say_wrapped
from flowpart.experiments.explain import Explanation
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.words.commentary import Moment

# The options that ask for no new run.
_OF_THE_EXPLANATION = {"trace", "requests", "process", "json"}


@command(
    flowpart.run,
    flowpart.explain,
    flowpart.load_trace,
    requests="--requests A-B  Explain only the requests from A to B, counted from 1.",
    process="--process LABEL  Explain only the requests that concern this process.",
    json="--json  Print one JSON object for each request explained.",
    migration_cost=RECORDED_COST,
)
def explain(
    context: typer.Context, algorithm: str = DEFAULT_ALGORITHM, json: bool = False, **given: Any
) -> None:
    """Say why each process moved, request by request.

    Given a run record alone, it explains the recorded moves. Given a trace with -k, or a record
    with any option of `flowpart run`, it first runs the algorithm on those requests. For a record,
    that is the recorded algorithm unless you name another.
    """
    sources = {name: context.get_parameter_source(name) for name in context.params}
    named = {name for name, source in sources.items() if source and source.name != "DEFAULT"}
    has_begun = False

    def say_next(explanation: Explanation, moment: Moment | None = None) -> None:
        nonlocal has_begun
        if not (json or has_begun):
            say_wrapped(explanation.opening)
        has_begun = True
        if moment:
            say_json(moment.as_dict()) if json else say(str(moment))
        elif not json:
            say_wrapped(explanation.closing)

    source = source_in(given)
    options = {name: value for name, value in given.items() if name in named}
    if named <= _OF_THE_EXPLANATION:
        say_next(flowpart.explain(source.path, watch=say_next, **options))
    else:
        chosen = algorithm if "algorithm" in named else None
        say_next(flowpart.explain(chosen, source, watch=say_next, **options))
