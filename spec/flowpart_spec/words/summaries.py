"""The lines of a run's summary, in words. The glossary of the manual explains each."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import ceil, floor

from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Summary
from flowpart_spec.words.names import counted

# What the processes of each category of the analysis did.
CATEGORIES = {
    "flow": "regrouped by FLOW",
    "large": "taken into large clusters",
    "merge": "in merges",
    "mono": "entering or leaving a coloured cluster",
    "schedule": "evicted",
    "reset": "to be sent home at the switch",
    "learn": "moved by LEARN",
    "vote": "sent to their majority's home",
    "evict": "evicted",
    "repack": "repacked",
    "excess": "moved at the end of a phase",
}
_AT_THE_SWITCH = (
    " Some counted moves were never made. At the switch, the paper sends every process home and "
    "repeats the earlier requests with LEARN. flowpart only simulates that."
)


def rounded_bound(bound: Fraction, *, upper: bool) -> str:
    """A bound with two decimals. It is rounded away from what it bounds, so that it stays true."""
    whole, hundredths = divmod((ceil if upper else floor)(100 * bound), 100)
    return f"{whole:,}.{hundredths:02}"


def at_most(cost: int, lower_bound: int) -> str:
    """The most that a cost can be, as a multiple of the optimum."""
    return rounded_bound(Fraction(cost, lower_bound), upper=True)


def at_least(cost: int, upper_bound: int) -> str:
    return rounded_bound(Fraction(cost, upper_bound), upper=False)


def _lower_bound(s: Summary) -> str:
    if not (bound := s.best_lower_bound):
        return "None is proved, as the requests give no path and no tree."
    proof = f"the run's {counted(s.lower_bound, 'path')}"
    if bound > s.lower_bound:
        proof = "a set of trees"
        proof += f"; the run's own paths prove only {s.lower_bound:,}" * bool(s.lower_bound)
    if s.certificate_bound == bound:
        proof = "the certificate"
    elif s.certificate_bound is not None:
        proof += f". The certificate is valid, but proves only {s.certificate_bound:,}"
    claim = f"No solution within capacity k = {s.k:,} costs less than {bound:,}."
    return f"{claim} The proof is {proof}."


def _ratio(s: Summary) -> str:
    ratio = at_most(s.cost, s.best_lower_bound)
    room = (
        f" The optimum has less room: {s.k:,} processes on a server, where this run used "
        f"{s.max_load:,}."
    )
    return f"This run cost at most {ratio} times the optimum." + room * (s.max_load > s.k)


def migration_cost_in_words(runs: Sequence[Summary]) -> str:
    """What a migration cost above 1 means for some runs that share it."""
    price = f"{runs[0].migration_cost:,}"
    text = f"A migration costs {price} times as much as a remote request."
    ignoring = [
        s.algorithm
        for s in runs
        if s.algorithm in DESCRIPTIONS and not DESCRIPTIONS[s.algorithm].weighs_migration_cost
    ]
    if ignoring:
        text += (
            f" The moves of {', '.join(dict.fromkeys(ignoring))} do not depend on that, so any "
            f"guarantee holds with a further factor of {price}."
        )
    return text


def setup_in_words(setup: Setup) -> str:
    instance = setup.instance
    variant = f" (a variant of {setup.variant_of})" * bool(setup.variant_of)
    epsilon = " (not built in)" if setup.is_own else f"{variant}, ε = {setup.epsilon}"
    stop = f", stop at {setup.stop_at}" * (setup.stop_at is not None)
    price = f"; a migration costs {setup.migration_cost:,}" * (setup.migration_cost > 1)
    return (
        f"{setup.algorithm}{epsilon}{stop}: {counted(instance.processes, 'process', 'processes')} "
        f"on {counted(instance.servers, 'server')}, k = {instance.k:,}, load limit "
        f"{setup.load_limit:,}{price}"
    )


def summary_facts(summary: Summary) -> dict[str, str]:
    s = summary
    each = f"{s.migration_cost:,} × " * (s.migration_cost > 1)
    refused = f", of which {s.unlearned:,} broke the learning restriction and joined nothing"
    facts = {
        "algorithm": s.title + f", ε = {s.epsilon}" * (s.algorithm in DESCRIPTIONS),
        "instance": f"{counted(s.processes, 'process', 'processes')} on "
        f"{counted(s.servers, 'server')} of capacity k = {s.k:,}",
        "requests": f"{s.requests:,}" + refused * bool(s.unlearned),
        "cost": f"{s.cost:,} = {each}{counted(s.migrations, 'migration')} + "
        f"{counted(s.communications, 'remote request')}",
        **({"migration cost": migration_cost_in_words([s])} if each else {}),
        "peak load": f"{counted(s.max_load, 'process', 'processes')} on one server; the load limit "
        f"is {s.load_limit:,}",
        "lower bound": _lower_bound(s),
    }
    if s.best_lower_bound:
        facts["ratio"] = _ratio(s)
    elif not s.cost:
        facts["ratio"] = "This run is optimal, as it paid nothing."
    return facts


def categories_in_words(categories: Mapping[str, int], migrations: int) -> str:
    """What the analysis of an algorithm counts, and why that may be more than was paid."""
    counts = ", ".join(f"{count:,} {CATEGORIES[name]}" for name, count in categories.items())
    text = f"Processes, counted each time: {counts}."
    if sum(categories.values()) > migrations:
        text += (
            " These add up to more than the migrations, because a process is paid for at most once "
            "in a request, and only if its server changes."
        )
        if categories.get("reset") or categories.get("learn"):
            text += _AT_THE_SWITCH
    return text


def ratio_range(cost: int, lower: int, upper: int) -> str:
    """The ratio of a cost to an optimum between two bounds. A range is rounded outwards."""
    if not lower:
        return "-"
    if lower == upper:
        return f"{cost / lower:,.2f}"
    return f"{at_least(cost, upper)} to {at_most(cost, lower)}"


def what_is_known(lower: int, upper: int, runs: Sequence[Summary]) -> str:
    """What the ratios of some runs on one trace mean."""
    text = f"The ratio is the cost divided by {lower:,}, the optimum."
    if lower < upper:
        text = (
            f"The ratio is the cost divided by the optimum, which is between {lower:,} and "
            f"{upper:,}: no solution costs less than the first, and one is known that costs the "
            "second. So each true ratio lies in its range."
        )
    if roomier := [summary for summary in runs if summary.max_load > summary.k]:
        text += (
            f" The optimum keeps to {roomier[0].k:,} processes on a server, so an algorithm with a "
            "higher peak load may beat it."
        )
    if runs[0].migration_cost > 1:
        text += f" {migration_cost_in_words(runs)}"
    return text
