"""The commands that make one run, or look at a saved one: run, explain, verify and report."""

from typing import Any

import typer

import flowpart
from flowpart.cli.options import CERTIFICATE_TO_CHECK, RECORDED_COST, command, source_in
from flowpart.cli.terminal import reading_facts, say, say_facts, say_json, say_wrapped
from flowpart.experiments.explain import Explanation
from flowpart.experiments.playing import FOR_ANY_TRACE
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.words.commentary import Moment
from flowpart_spec.words.names import counted
from flowpart_spec.words.summaries import categories_in_words, summary_facts

_CHECKED = {
    "off": "only the input, and none of the paper's claims (--check off)",
    "step": "the quick checks of the algorithm's claims all held (--check step)",
    "lemmas": "the bounds of the paper's analysis all held, after every request (--check lemmas)",
    "full": "all checks of the algorithm's claims held, after every request (--check full)",
}
_RESTRICTION = {
    "yes": "obeyed: the groups of processes that talk can be packed onto the servers",
    "no": "broken: each group of processes that talk has at most k, but the groups cannot all be "
    "packed onto the servers",
    "undecided": "undecided: each group of processes that talk has at most k, and the search for a "
    "way to pack the groups onto the servers gave up",
}
# The options that ask for no new run.
_OF_THE_EXPLANATION = {"trace", "requests", "process", "json"}


def _price_in_words(price: int, k: int) -> str:
    if not price:
        return "none, as LEARN never had to repack large components"
    moved = f"{price:,} processes ({price / k:.2f}·k)"
    return f"The costliest repack moved {moved} per server that it relieved."


@command(flowpart.run, flowpart.load_trace, migration_cost=RECORDED_COST)
def run(algorithm: str = DEFAULT_ALGORITHM, json: bool = False, **given: Any) -> None:
    """Run an algorithm on a trace, and prove how close to optimal it came."""
    done = flowpart.run(algorithm, source_in(given), **given)
    if json:
        say_json(done.as_dict())
        return
    summary, categories = done.summary, done.categories
    facts = summary_facts(summary)
    facts["never moving"] = f"would cost {done.never_moving_cost:,}"
    if categories:
        facts["counted by rule"] = categories_in_words(categories, summary.migrations)
    if done.repack_price is not None:
        facts["price of a repack"] = _price_in_words(done.repack_price, summary.k)
    facts["learning restriction"] = _RESTRICTION[done.learning_restriction()]
    if summary.unlearned:
        facts["learning restriction"] = (
            "broken, so no guarantee that assumes it applies; the lower bound still holds"
        )
        facts["to pay less"] = f"try --algorithm {FOR_ANY_TRACE}, which serves any trace"
    elif done.outgrows_k:
        facts["learning restriction"] = "broken: a group of processes that talk has more than k"
    if original := done.setup.variant_of:
        facts["algorithm"] += f", ε = {summary.epsilon}"
        own = f"its own {', '.join(done.methods)}" if done.methods else "no method of its own"
        facts["algorithm"] += f"; a variant of {original} with {own}"
    say_facts(facts | reading_facts(done.trace) | {"checked": _checked(done)})


def _checked(done: flowpart.Result) -> str:
    if not done.setup.augmentation:
        return _CHECKED[done.check]
    replayed = f"flowpart replayed every move; the seed was {done.setup.seed}"
    if done.setup.is_own:
        return replayed
    if done.check in ("lemmas", "full"):
        return f"{_CHECKED['lemmas']}; {replayed}"
    return f"{replayed}; to check the paper's lemmas too, add --check lemmas"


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


@command(
    flowpart.verdict,
    record="RECORD  A file written by --record, or - for standard input.",
    level="--level  What to check. model: only the loads, costs and paths, which is quicker. "
    "paper: also that the moves follow the rules of the recorded algorithm. exact: also that "
    "they break ties as flowpart does. lemmas: for a variant, also the bounds of the analysis.",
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
    original = facts.get("variant_of")
    if not original and summary.algorithm not in DESCRIPTIONS:
        moves = "keep to the load limit, which is the only rule for an algorithm of your own"
    elif level == "model":
        moves = "keep to the load limit; that they follow the algorithm's rules was not checked"
    elif original:
        moves = f"follow the rules of {original}, but for the departures that the record lists"
        moves += "; the bounds of the analysis all hold" * (level == "lemmas")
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


@command(
    flowpart.report,
    sources="FILE...  A run record, several of one trace, or the CSV of a sweep.",
    output="--output -o HTML  Where to write the page.  [default: FILE with the ending .html; "
    "for several files, comparison.html]",
    figures="--figures DIR  Also save each figure in this folder, as SVG and PDF.",
    requests="--requests A-B  Have the player show the requests from A to B.",
    certificate=CERTIFICATE_TO_CHECK,
)
def report(
    sources: list[str], output: str | None = None, figures: str | None = None, **given: Any
) -> None:
    """Make a web page of a run, with a player to step through it.

    Several run records of one trace give a comparison, and a sweep's CSV gives its figures. The
    page is one file, and needs no network.
    """
    say(f"wrote {flowpart.report(sources, **given).save(output, figures)}")
