"""The sentences with which a page opens. They say whether migrating paid."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import floor

from flowpart.pages.following import Run
from flowpart.pages.sweep_points import Point
from flowpart_spec.words.names import counted, in_a_list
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


def _room(run: Run) -> str:
    """What a saving took, as never moving keeps within k."""
    s = run.summary
    words = f" It put up to {s.max_load:,} processes on a server of capacity k = {s.k:,}."
    return words * (s.max_load > s.k)


def of_a_run(run: Run) -> str:
    cost, staying = run.summary.cost, run.never_moving_cost
    verdict = "Migrating paid" if cost < staying else "Migrating did not pay"
    verdict = verdict if run.summary.migrations else "Nothing moved"
    return f"{verdict}: this run cost {_beside_never_moving(cost, staying)}."


def of_a_comparison(runs: Mapping[str, Run]) -> str:
    best = min(runs.values(), key=lambda run: run.summary.cost)
    cost, staying = best.summary.cost, best.never_moving_cost
    paying = sum(run.summary.cost < staying for run in runs.values())
    names = [name for name, run in runs.items() if run.summary.cost == cost]
    return (
        f"Migrating paid in {paying or 'none'} of the {len(runs)} runs. The cheapest, "
        f"{in_a_list(names, len(names))}, cost {_beside_never_moving(cost, staying)}."
        + _room(best)
        * (len(names) == 1)
    )


def _where(point: Point) -> str:
    price = f", at a migration cost of {point.migration_cost:,}" * (point.migration_cost > 1)
    return f"{point.algorithm} on {point.settings['input']} with k = {point.k:,}{price}"


def of_a_sweep(points: Sequence[Point]) -> str:
    """What the finished cells show. An adversary's have no cost of never moving, but a ratio."""
    said = []
    if known := [
        (point, point.never_moving_cost) for point in points if point.never_moving_cost is not None
    ]:
        paying = [(point, staying) for point, staying in known if point.cost < staying]
        which = " that have a cost of never moving" * (len(known) < len(points))
        cells = counted(len(known), "finished cell")
        said.append(
            f"Migrating paid in {f'{len(paying):,}' if paying else 'none'} of the {cells}{which}."
        )
        if paying:
            best, staying = min(paying, key=lambda found: found[0].cost / found[1])
            cost = _beside_never_moving(best.cost, staying)
            said.append(f"It paid most for {_where(best)}: that cost {cost}.")
    if forced := [p for p in points if p.ratio and p.settings["ratio_is"] == "at least"]:
        worst = max(forced, key=lambda point: point.ratio)
        ratio = rounded_bound(Fraction(repr(worst.ratio)), upper=False)
        said.append(
            f"The highest ratio that an adversary forced is at least {ratio}, for {_where(worst)}."
        )
    return " ".join(said) or "No cell of this sweep has a cost of never moving to compare with."
