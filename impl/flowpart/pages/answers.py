"""The sentences with which a page opens. They say whether migrating paid."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import floor

from flowpart.pages.following import Run
from flowpart.pages.sweep_panels import cell_in_words
from flowpart.pages.sweep_points import Point, as_written
from flowpart_spec.words.names import counted
from flowpart_spec.words.summaries import rounded_bound


def _beside_never_moving(cost: float, staying: float) -> str:
    """A cost beside that of never moving. The difference is rounded down."""
    if cost == staying:
        return f"{cost:,.0f}, the same as never moving"
    if not staying:
        return f"{cost:,.0f}, and never moving would cost nothing"
    percent = floor(100 * abs(Fraction(cost) / Fraction(staying) - 1))
    share, way = f"{percent:,}%" if percent else "under 1%", "less" if cost < staying else "more"
    return f"{cost:,.0f}, which is {share} {way} than the {staying:,.0f} of never moving"


def _room(load: str, k: int) -> str:
    """What a saving took, as never moving keeps within k."""
    return f" Its peak load was {load}, with k = {k:,}."


def _how_often(paying: int, moving: int, noun: str) -> str:
    """Runs without a migration are left out, as they say nothing of whether one pays."""
    if not moving:
        return f"Nothing moved in any {noun}."
    return f"Migrating paid in {paying:,} of {counted(moving, noun)} in which something moved."


def of_a_run(run: Run) -> str:
    cost, staying = run.summary.cost, run.never_moving_cost
    verdict = "Migrating paid" if cost < staying else "Migrating did not pay"
    verdict = verdict if run.summary.migrations else "Nothing moved"
    return f"{verdict}: this run cost {_beside_never_moving(cost, staying)}."


def of_a_comparison(runs: Mapping[str, Run]) -> str:
    name, best = min(runs.items(), key=lambda run: (run[1].summary.cost, run[1].summary.max_load))
    s, staying = best.summary, best.never_moving_cost
    moving = [run.summary.cost for run in runs.values() if run.summary.migrations]
    is_tied = sum(run.summary.cost == s.cost for run in runs.values()) > 1
    return (
        f"{_how_often(sum(cost < staying for cost in moving), len(moving), 'run')} "
        f"{'One of the' if is_tied else 'The'} cheapest, {name}, cost "
        f"{_beside_never_moving(s.cost, staying)}.{_room(f'{s.max_load:,}', s.k)}"
    )


def of_a_sweep(points: Sequence[Point]) -> str:
    """What the finished cells show. An adversary's have no cost of never moving, but a ratio."""
    said = []
    if known := [(p, p.never_moving_cost) for p in points if p.never_moving_cost is not None]:
        paying = [(point, staying) for point, staying in known if point.cost < staying]
        moving = sum(point.settings["migrations"] != "0" for point, _ in known)
        said.append(_how_often(len(paying), moving, "cell"))
        if left_out := len(points) - len(known):
            said.append(
                f"That leaves out {counted(left_out, 'cell')} with no cost of never moving."
            )
        if paying:
            best, staying = min(paying, key=lambda found: found[0].cost / found[1])
            cost, room = (
                _beside_never_moving(best.cost, staying),
                _room(best.settings["max_load"], best.k),
            )
            said.append(f"The best cell, {cell_in_words(best, points)}, cost {cost}.{room}")
    if forced := [p for p in points if p.ratio and p.settings["ratio_is"] == "at least"]:
        worst = max(forced, key=lambda point: point.ratio)
        ratio = rounded_bound(as_written(worst.ratio), upper=False)
        where = cell_in_words(worst, points)
        said.append(f"The highest ratio that an adversary forced is at least {ratio}, for {where}.")
    return " ".join(said) or "No cell of this sweep has a cost of never moving to compare with."
