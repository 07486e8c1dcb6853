"""`flowpart attack`."""

from typing import TYPE_CHECKING, Any

import flowpart
from flowpart.cli.options import ALGORITHM_HELP, PROGRAM, SERVERS, K, command
from flowpart.cli.terminal import say_facts, say_json
from flowpart_fuzz.adversaries import SEARCH
from flowpart_spec.words.names import counted
from flowpart_spec.words.summaries import hundredths, summary_facts

if TYPE_CHECKING:
    from flowpart_spec.offline import Schedule

_DETAILS = {
    "forced": "cost that the colours force",
    "split_requests": "split requests, R",
    "iterations": "iterations",
    "perfect_cost": "cost of a perfect partition",
    "rounds": "rounds",
    "static_cost": "static optimum",
}


@command(
    flowpart.attack,
    adversary="--adversary NAME  Who chooses the requests: path (Theorem 1.1), colors (Theorem "
    "1.2), gap (Lemma 2.2), or ring, pivot or doubling (the table at the end of the paper). With "
    "search, flowpart looks for the worst sequence on a tiny instance.",
    command=PROGRAM,
    k=K,
    servers=SERVERS,
    algorithm=f"--algorithm NAME  {ALGORITHM_HELP}  [default: one that suits the adversary]",
    epsilon="--epsilon E  The extra room ε of a built-in algorithm.  [default: 1/4; for colors "
    "the largest that suits k]",
    budget="--budget SECONDS  How long the adversary search may look.",
    max_length="--max-length N  The longest sequence that the adversary search tries.",
)
def attack(algorithm: str | None = None, json: bool = False, **given: Any) -> None:
    """Have an adversary choose the requests that cost an algorithm most."""
    result = flowpart.attack(algorithm=algorithm, **given)
    if json:
        say_json(result.as_dict())
        return
    adversary, searched, reference = (
        result.adversary,
        result.adversary == SEARCH,
        result.reference_cost,
    )
    why = "at --max-length" if searched else "because the algorithm never gave in"
    facts = {"adversary": adversary + f", cut off {why}" * result.cut_off}
    facts |= summary_facts(result.summary)
    if reference is not None:
        facts["cost"] += f"; the reference pays {reference:,} on the same requests"
    if not result.summary.best_lower_bound:
        del facts["lower bound"]
    facts.pop("ratio", None)
    if searched:
        facts |= _search_facts(result)
    else:
        facts |= {_DETAILS[name]: f"{value:,}" for name, value in result.details.items()}
        facts["offline cost"] = (
            f"{result.offline_cost:,}, the cost of a checked solution that knows all requests and "
            "keeps to k"
        )
    if result.offline_cost:
        ratio = hundredths(100 * result.summary.cost // result.offline_cost)
        facts["forced ratio"] = f"The algorithm cost at least {ratio} times the optimum."
    else:
        facts["forced ratio"] = (
            "unbounded, as only the algorithm pays" if result.summary.cost else "1"
        )
    if result.setup.augmentation:
        facts["if randomized"] = (
            "This adversary saw the algorithm's moves, so the ratio is no bound against an "
            "oblivious one."
        )
    say_facts(facts)


def _search_facts(result: flowpart.AttackResult) -> dict[str, str]:
    def listed(schedule: "Schedule") -> str:
        return "; ".join(
            f"before request {time}: " + " ".join(f"{p}→{server}" for p, server in moves)
            for time, moves in schedule.items()
            if moves
        )

    length, tried = result.details["exhaustive_up_to"], result.details["sequences"]
    exhaustive = f"up to {counted(length, 'request')}" if length else "for no length"
    its = {time: step.moves for time, step in enumerate(result.steps, 1)}
    return {
        "searched": f"{counted(tried, 'sequence')}; exhaustive {exhaustive}",
        "worst trace": " ".join(f"{u}-{v}" for u, v in result.requests),
        "its moves": listed(its) or "none",
        "OPT's moves": listed(result.offline) or "none",
        "offline cost": f"{result.offline_cost:,}, which is OPT, the least cost of any solution "
        "that keeps to k",
    }
