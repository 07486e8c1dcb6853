"""The rules that choose a table's two columns of labels, in the order in which they apply.

A rule returns the columns, refuses the file, or returns None to leave the choice to the next rule.
docs/traces.md lists the same rules under the same names, and a test compares the two lists.
"""

from collections.abc import Callable

from flowpart.files.detection import names
from flowpart.files.detection.evidence import NEVER_LABELS, Column, rival_among
from flowpart.files.detection.first_two import FirstTwo
from flowpart.files.detection.formats import SPANS
from flowpart.files.detection.sample import Sample
from flowpart.files.layout import TRACE, Columns
from flowpart.files.shapes import Shape
from flowpart_spec.errors import InputError


def _given(sample: Sample) -> Columns | None:
    """The user has chosen the columns, by position or by name."""
    file = sample.file
    if not file.wanted_names:
        return file.positions
    found = names.usual(file, sample.header or [])
    if len(found) != 1 or found[0][0] == found[0][1]:
        raise sample.error(f"{file.option('columns')} does not name two different columns of")
    return found[0]


def _arrow(sample: Sample) -> Columns | None:
    """Each line has an arrow between its two labels."""
    return sample.beside_an_arrow


def _known_names(sample: Sample) -> Columns | None:
    """The header has a pair of names that `names.py` knows. Several such pairs are refused."""
    file, header = sample.file, sample.header or []
    further, loose = names.further(file, header), names.loose(file, header)
    found = names.usual(file, header) or further or loose
    if len(found) > 1:  # from and to may be times
        found = [pair for pair in found if not sample.holds_a_time(pair)] or found
    if len(found) > 1:
        raise sample.undecided([pair for pair in (*further, *loose) if pair in found] or found)
    if not found:
        return None
    rivals = [
        pair for pair in further if not (set(pair) & {*found[0]} or sample.holds_a_time(pair))
    ]
    if rivals:
        sample.remark(found[0], "", rivals[0])
    return found[0]


def _spans(sample: Sample) -> None:
    """Spans share their identifiers like labels, but those are no processes."""
    first_row = sample.header or sample.rows[0][1]
    if sample.file.kind is TRACE and names.are_of_spans(first_row):
        raise InputError(f"{sample.file.name} is {SPANS}")


def _two_columns(sample: Sample) -> Columns | None:
    """There is nothing to choose. A trace gets a warning if one column counts or is a time."""
    if sample.width > 2:
        return None
    if sample.width == 2 and sample.rows and not sample.has_names and sample.file.kind is TRACE:
        first_two = FirstTwo(sample)
        if first_two.pair.shape is None and first_two.counts_or_tells_the_time:
            sample.remark(sample.first_two, f", but {first_two.flaws}", None)
    return sample.first_two


def _no_rows(sample: Sample) -> None:
    """All later rules go by the values, so a table without any is refused."""
    if not sample.rows or len(sample.evidence.columns) < 2:
        raise sample.undecided([])


def _placement(sample: Sample) -> Columns | None:
    """A placement without a header has its processes first and their servers second."""
    if sample.file.kind is TRACE:
        return None
    if sample.has_names:
        raise sample.undecided([])
    (first, second), columns = sample.first_two, sample.evidence.columns
    with_labels = [i for i, column in columns.items() if column.role not in NEVER_LABELS]
    others = sorted(
        (i for i in with_labels if i > second), key=lambda i: _unlike_servers(columns[i])
    )
    if others or second not in with_labels:
        rival = (first, others[0]) if others else None
        sample.remark(sample.first_two, ", as there is no header", rival)
    return sample.first_two


def _unlike_servers(column: Column) -> tuple[bool, bool, int]:
    """A sort key: servers repeat, but are not all one, and their names begin with a letter."""
    repeats = 1 < len(column.counts) < len(column.cells)
    return not repeats, not column.cells[0][:1].isalpha(), -len(column.counts)


def _unknown_names(sample: Sample) -> Columns | None:
    """Under a header of other names, exactly one pair of columns has to share its labels."""
    if not sample.has_names:
        return None
    pairs = [pair for pair in sample.evidence.possible() if pair.is_plausible]
    if not (pairs and pairs[0].shares_labels) or rival_among(pairs):
        raise sample.undecided([pair.columns for pair in pairs])
    sample.remark(pairs[0].columns, ", as they share labels", None)
    return pairs[0].columns


def _long_numbers(sample: Sample) -> Columns | None:
    """Two leading columns of epoch times are labels after all, if no other pair is plausible."""
    first_two = FirstTwo(sample)
    if first_two.pair.shape is not Shape.WHOLE or first_two.unfit < 2 or first_two.plausible:
        return None
    if not first_two.have_a_time_beside_them:
        first_two.warn()
    return sample.first_two


def _time_in_front(sample: Sample) -> Columns | None:
    """A time, a fraction or an empty column among the first two gives way to another pair."""
    first_two = FirstTwo(sample)
    plausible, others, why = first_two.plausible, first_two.others, first_two.flaws
    are_both_replaceable = first_two.unfit == 2 and plausible
    if not first_two.unfit or (first_two.pair.overlap and not are_both_replaceable):
        return None
    if plausible:
        best, rival = plausible[0], rival_among(plausible)
        is_alike = (
            set(best.columns).isdisjoint(sample.first_two) and first_two.pair.shape is best.shape
        )
        if is_alike and not best.avoid_each_other:
            rival = rival or sample.first_two
        if rival or not best.shares_labels:
            sample.remark(best.columns, f", as {why}", rival)
        return best.columns
    first_is_unfit = first_two.roles.get(sample.first_two[0]) in NEVER_LABELS
    if not first_is_unfit or first_two.have_a_time_beside_them:
        first_two.warn()
        return sample.first_two
    if len(others) != 1:
        raise sample.undecided([pair.columns for pair in others], f"{why}, so we ")
    sample.remark(others[0].columns, f", as {why}", None)
    return others[0].columns


def _stronger_pair(sample: Sample) -> Columns | None:
    """Another pair has strong evidence. Small numbers could be weights, so less does not do."""
    first_two = FirstTwo(sample)
    challenge = first_two.challenge()
    if challenge is None:
        return None
    best, flawed, pair = challenge.pairs[0], challenge.flawed_columns, first_two.pair
    are_unrelated = not pair.overlap and (flawed or pair.shape is None)
    if not ((best.is_text and are_unrelated) or (best.avoid_each_other and flawed)):
        return None
    if rival := rival_among(challenge.pairs) or (sample.first_two if flawed < 2 else None):
        sample.remark(best.columns, f", as {challenge.why}", rival)
    return best.columns


def _first_two(sample: Sample) -> Columns:
    """The first two columns stand, with a warning if anything speaks against them."""
    first_two = FirstTwo(sample)
    if challenge := first_two.challenge():
        sample.remark(sample.first_two, f", but {challenge.why}", challenge.pairs[0].columns)
    elif first_two.are_constants_in_a_wide_table:
        first_two.warn()
    return sample.first_two


RULES: dict[str, Callable[[Sample], Columns | None]] = {
    "Given": _given,
    "Arrow": _arrow,
    "Known names": _known_names,
    "Spans": _spans,
    "Two columns": _two_columns,
    "No rows": _no_rows,
    "Placement": _placement,
    "Unknown names": _unknown_names,
    "Long numbers": _long_numbers,
    "Time in front": _time_in_front,
    "Stronger pair": _stronger_pair,
    "First two": _first_two,
}


def choose(sample: Sample) -> Columns:
    """The two columns of labels, by the first rule that applies."""
    chosen = next(filter(None, (rule(sample) for rule in RULES.values())))
    sample.doubt_the_names(chosen)
    return chosen
