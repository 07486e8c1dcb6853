"""`flowpart run`."""

from typing import Any

import flowpart
from flowpart.cli.options import RECORDED_COST, command, source_in
from flowpart.cli.terminal import reading_facts, say_facts, say_json
from flowpart.experiments.playing import FOR_ANY_TRACE
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.words.summaries import categories_in_words, summary_facts

_CHECKED = {
    "off": "only the input, and none of the paper's claims (--check off)",
    "step": "the quick checks of the algorithm's claims all held (--check step)",
    "full": "all checks of the algorithm's claims held, after every request (--check full)",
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
    is_own = summary.algorithm not in DESCRIPTIONS
    if summary.unlearned:
        facts["learning restriction"] = (
            "broken, so no guarantee that assumes it applies; the lower bound still holds"
        )
        facts["to pay less"] = f"try --algorithm {FOR_ANY_TRACE}, which serves any trace"
    elif done.outgrows_k:
        facts["learning restriction"] = "broken: a group of processes that talk has more than k"
    checked = (
        f"flowpart replayed every move; the seed was {done.setup.seed}"
        if is_own
        else _CHECKED[done.check]
    )
    say_facts(facts | reading_facts(done.trace) | {"checked": checked})
