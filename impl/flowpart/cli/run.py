"""`flowpart run`."""

from flowpart.cli import options
from flowpart.cli.options import Check
from flowpart.cli.run_options import RunOptions, makes_a_run
from flowpart.cli.summary import categories_in_words, summary_facts
from flowpart.cli.terminal import (
    reading_facts,
    reading_json,
    say_facts,
    say_json,
)
from flowpart.cli.trace_options import reads_a_trace
from flowpart.experiments import run as experiment
from flowpart.files.traces.loading import Source
from flowpart_spec.description import DESCRIPTIONS

_CHECKED = {
    Check.off: "only the input, and none of the paper's claims (--check off)",
    Check.step: "the quick checks of the algorithm's claims all held (--check step)",
    Check.full: "all checks of the algorithm's claims held, after every request (--check full)",
}
_RESTRICTION = {
    "yes": "obeyed: the groups of processes that talk can be packed onto the servers",
    "no": "broken: each group of processes that talk has at most k, but the groups cannot all be "
    "packed onto the servers",
    "undecided": "undecided: each group of processes that talk has at most k, and the search for a "
    "way to pack the groups onto the servers gave up",
}


def _price_in_words(price: int, k: int) -> str:
    if not price:
        return "none, as LEARN never had to repack large components"
    moved = f"{price:,} processes ({price / k:.2f}·k)"
    return f"The costliest repack moved {moved} per server that it relieved."


@reads_a_trace
@makes_a_run
def run(
    source: Source,
    given: RunOptions,
    record: options.Record = None,
    json: options.Json = False,
) -> None:
    """Run an algorithm on a trace, and prove how close to optimal it came."""
    with given.prepared(source, record) as (trace, file, play):
        done = play(trace, record=file)
    summary, categories, verdict = done.summary, done.categories, done.learning_restriction()
    if json:
        more = {
            "categories": categories,
            "never_moving_cost": done.never_moving_cost,
            "learning_restriction": verdict,
            "placement_rule": trace.rule,
            "check": given.check.value,
        }
        if done.repack_price is not None:
            more["repack_price"] = done.repack_price
        say_json(summary.as_dict() | more | reading_json(trace))
        return
    facts = summary_facts(summary)
    facts["never moving"] = f"would cost {done.never_moving_cost:,}"
    if categories:
        facts["counted by rule"] = categories_in_words(categories, summary.migrations)
    if done.repack_price is not None:
        facts["price of a repack"] = _price_in_words(done.repack_price, summary.k)
    facts["learning restriction"] = _RESTRICTION[verdict]
    is_own = summary.algorithm not in DESCRIPTIONS
    if summary.unlearned:
        facts["learning restriction"] = (
            "broken, so no guarantee that assumes it applies; the lower bound still holds"
        )
        facts["to pay less"] = f"try --algorithm {experiment.FOR_ANY_TRACE}, which serves any trace"
    elif done.outgrows_k:
        facts["learning restriction"] = "broken: a group of processes that talk has more than k"
    checked = (
        f"flowpart replayed every move; the seed was {given.seed}"
        if is_own
        else _CHECKED[given.check]
    )
    say_facts(facts | reading_facts(trace) | {"checked": checked})
