"""Whether a page says what its reader came for, and calls a bound a bound."""

import csv
import re
from html import unescape

import pytest

import flowpart as library
from flowpart.files.results.sweep_table import COLUMNS
from flowpart.pages import page
from tests.support import EXAMPLES
from tests.support.examples import TWO_EPS


@pytest.fixture(autouse=True)
def without_pictures(flowpart, monkeypatch):
    monkeypatch.setattr(page, "_figure", lambda chart: "")


def html(*sources, **options):
    return library.report(*sources, **options).save("page.html").read_text()


def answer(text):
    """The paragraph that follows the page's heading."""
    return unescape(re.search(r'</h1><p id="answer">(.*?)</p>', text)[1])


def table(text, title):
    part = text.partition(f"<h2>{title}</h2>")[2].partition("</table>")[0]
    head, *rows = (re.findall(r"<t[hd][^>]*>([^<]*)", row) for row in part.split("<tr>")[1:])
    return [dict(zip(head, row, strict=True)) for row in rows if len(row) == len(head)]


def run(algorithm, requests, **options):
    homes = {"a": 0, "b": 0, "c": 1, "d": 1}
    return library.run(algorithm, library.load_trace(requests, 2, placement=homes), **options)


AC = [("a", "c")]


@pytest.mark.parametrize(
    ("algorithm", "requests", "price", "words"),
    [
        (
            "components",
            AC * 3,
            1,
            "Migrating paid: this run cost 1, which is 66% less than the 3 of",
        ),
        (
            "components",
            AC * 300,
            1,
            "Migrating paid: this run cost 1, which is 99% less than the 300",
        ),
        ("components", AC * 300, 299, "Migrating paid: this run cost 299, which is under 1% less"),
        (
            "components",
            AC * 2,
            5,
            "Migrating did not pay: this run cost 5, which is 150% more than",
        ),
        ("components", AC, 1, "Migrating did not pay: this run cost 1, the same as never moving."),
        ("never", AC * 2, 1, "Nothing moved: this run cost 2, the same as never moving."),
    ],
)
def test_the_page_of_a_run_opens_with_whether_migrating_paid(algorithm, requests, price, words):
    assert answer(html(run(algorithm, requests, migration_cost=price))).startswith(words)


def test_a_run_that_pays_where_never_moving_is_free():
    class Restless:
        def __init__(self, setup):
            pass

        def serve(self, u, v):
            return {"moves": [(2, 0)]}

    words = answer(html(run(Restless, [("a", "b")], augmentation=2)))
    assert words == "Migrating did not pay: this run cost 1, and never moving would cost nothing."


def test_the_cost_figure_draws_never_moving_request_by_request():
    done = run("components", [*AC, *AC, ("d", "d")])
    for sources in ([done], [done, done]):
        lines = library.report(sources).figures["cost"].axes[0].lines
        (line,) = (line for line in lines if line.get_label() == "never moving")
        assert line.get_xydata().tolist() == [[0, 0], [1, 1], [2, 2], [3, 2]]


def test_a_comparison_names_the_cheapest_and_gives_epsilon(flowpart):
    runs = [run("components", AC * 4, epsilon="1/2"), run("never", AC * 4, epsilon="1/3")]
    text = html(runs)
    assert answer(text) == (
        "Migrating paid in 1 of the 2 runs. The cheapest, components, cost 1, which is 75% less "
        "than the 4 of never moving. It put up to 3 processes on a server of capacity k = 2."
    )
    assert [row["ε"] for row in table(text, "Totals")] == ["1/2", "1/3"]
    assert "ε = 1/8" in flowpart("compare", TWO_EPS, "--algorithm never --epsilon 1/8").out


def test_the_peak_has_its_request_its_server_and_a_way_there(flowpart):
    trace = library.load_trace(EXAMPLES / "two-eps.csv", 8, placement=EXAMPLES / "homes.csv")
    done = library.run("two-eps", trace, record="r.jsonl")
    loads, highest = dict.fromkeys("ABC", 8), []
    for request in range(1, len(trace) + 1):
        for move in (move for move in done.moves if move["request"] == request):
            loads[move["from"]] -= 1
            loads[move["to"]] += 1
        highest += [(load, -request, server) for server, load in loads.items()]
    load, request, server = max(highest)
    where = f"peak load was {load}, on server {server} "
    assert f'{where}<a href="#request={-request}">after request {-request}</a>.' in html("r.jsonl")
    command = f"flowpart report r.jsonl --requests {-request}-{-request}"
    assert f"{where}after request {-request}. To see that, run <code>{command}" in html(
        "r.jsonl", requests="1-2"
    )


def sweep_of(*cells):
    usual = {"algorithm": "learn", "input": "x", "k": 2, "servers": 2, "status": "ok", "cost": 22}
    with open("s.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(usual | {"migration_cost": 1, "seed": n} | c for n, c in enumerate(cells))
    return html("s.csv")


@pytest.mark.parametrize(
    ("kind", "cells", "means", "note"),
    [
        (
            "at most",
            ["≤ 2.45", "≤ 2.67", "≤ 2.20"],
            ["≤ 2.44", "≤ 2.20", "≤ 2.67"],
            "an upper bound",
        ),
        (
            "at least",
            ["≥ 2.44", "≥ 2.66", "≥ 2.20"],
            ["≥ 2.43", "≥ 2.20", "≥ 2.66"],
            "a lower bound",
        ),
    ],
)
def test_a_bound_is_marked_and_stays_one_when_it_is_rounded(kind, cells, means, note):
    text = sweep_of(*({"ratio": ratio, "ratio_is": kind} for ratio in (22 / 9, 24 / 9, 2.2)))
    assert [row["ratio"] for row in table(text, "Cells")] == cells
    (group,) = table(text, "Mean and spread over the seeds")
    assert [group[f"ratio {name}"] for name in ("mean", "min", "max")] == means
    assert text.count(f"is {note} on the true one") == 2


def test_a_sweep_opens_with_its_answer_and_has_the_price_among_its_settings():
    text = sweep_of(
        {"never_moving_cost": 88, "migration_cost": 2},
        {"never_moving_cost": 22},
        {"input": "path", "ratio": 22 / 3, "ratio_is": "at least"},
    )
    assert answer(text) == (
        "Migrating paid in 1 of the 2 finished cells that have a cost of never moving. It paid "
        "most for learn on x with k = 2, at a migration cost of 2: that cost 22, which is 75% less "
        "than the 88 of never moving. The highest ratio that an adversary forced is at least 7.33, "
        "for learn on path with k = 2."
    )
    columns = list(table(text, "Cells")[0])
    assert columns.index("migration cost") < columns.index("cost")
