"""Whether a page says what its reader came for, and calls a bound a bound."""

import csv
import io
import re
from collections import Counter, defaultdict
from dataclasses import replace
from html import unescape
from itertools import pairwise

import pytest

import flowpart as library
from flowpart import workloads
from flowpart.files.results.sweep_table import COLUMNS
from flowpart.pages import comparing, following
from flowpart.pages.chart import Chart
from tests.support.examples import TWO_EPS


@pytest.fixture(autouse=True)
def without_pictures(flowpart, monkeypatch):
    monkeypatch.setattr(Chart, "exported", lambda chart, ending: b"")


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


def history(done):
    """After each request, by the table of moves: the cost, that of never moving, and the loads."""
    trace, moves = done.trace, defaultdict(list)
    for move in done.moves:
        moves[move["request"]].append(move)
    homes = [trace.server_labels[server] for server in trace.instance.home]
    at, cost, staying = dict(zip(trace.labels, homes, strict=True)), 0, 0
    yield cost, staying, Counter(homes)
    for request, (u, v) in enumerate(trace, 1):
        at |= {move["process"]: move["to"] for move in moves[request]}
        cost += len(moves[request]) + (at[trace.labels[u]] != at[trace.labels[v]])
        staying += homes[u] != homes[v]
        yield cost, staying, Counter(at.values())


def drawn_run(algorithm, workload, seed):
    return library.run(algorithm, library.load_trace(workloads.generate(workload, 4, 5, 200, seed)))


@pytest.mark.parametrize("points", [1000, 8], ids=["whole", "thinned"])
def test_the_figures_of_a_run_agree_with_its_moves(points, monkeypatch):
    monkeypatch.setattr(following, "_POINTS", points)
    costs, staying, loads = zip(*history(done := drawn_run("crep", "noisy", 0)), strict=True)
    figures = library.report(done).figures
    lines = {line.get_label(): line for line in figures["cost"].axes[0].lines}
    requests, highest = figures["loads"].axes[0].lines[0].get_data()
    for label, values in {"crep": costs, "never moving": staying}.items():
        assert lines[label].get_drawstyle() == "steps-post"
        assert lines[label].get_xydata().tolist() == [[at, values[at]] for at in requests]
    windows = (loads[first + 1 : last + 1] for first, last in pairwise(requests))
    assert list(highest[1:]) == [max(max(at.values()) for at in window) for window in windows]
    bars = figures["final-loads"].axes[0].patches
    assert [bar.get_height() for bar in bars] == [loads[-1][server] for server in range(5)]


def test_a_comparison_names_the_cheapest_and_gives_epsilon(flowpart):
    runs = [run("components", AC * 4, epsilon="1/2"), run("never", AC * 4, epsilon="1/3")]
    text = html(runs)
    assert answer(text) == (
        "Migrating paid in 1 of 1 run in which something moved. The cheapest, components, cost 1, "
        "which is 75% less than the 4 of never moving. Its peak load was 3, with k = 2."
    )
    assert answer(html([runs[1]] * 2)).startswith("Nothing moved in any run. One of the cheapest")
    assert [row["ε"] for row in table(text, "Totals")] == ["1/2", "1/3"]
    assert "ε = 1/8" in flowpart("compare", TWO_EPS, "--algorithm never --epsilon 1/8").out


@pytest.mark.parametrize("stronger", ["first", "second"])
def test_a_comparison_uses_the_best_bound_of_any_of_its_runs(stronger):
    run("never", AC * 9).write(record := io.BytesIO())
    runs = {name: following.follow(io.BytesIO(record.getvalue())) for name in ("first", "second")}
    runs[stronger].summary = replace(runs[stronger].summary, lower_bound=5)
    assert "is between 5 and 9" in comparing.totals(runs)


@pytest.mark.parametrize("algorithm", ["two-eps", "learn", "components"])
def test_the_peak_has_the_first_request_and_a_server_with_that_load(algorithm):
    for seed in range(12):
        done = drawn_run(algorithm, "planted", seed)
        loads = [at for _, _, at in history(done)]
        done.write(record := io.BytesIO())
        load, request, server = following.follow(io.BytesIO(record.getvalue())).peak
        assert request == [max(at.values()) for at in loads].index(done.summary.max_load)
        assert loads[request][server] == load == done.summary.max_load


def test_the_peak_is_on_the_fullest_of_the_servers_that_a_step_fills():
    class Scatters:
        def __init__(self, setup):
            pass

        def serve(self, u, v):
            return {"moves": [(0, 1), (2, 2), (3, 2), (5, 0)]}

    trace = library.load_trace(workloads.generate("planted", 2, 3, requests=1))
    text = html(library.run(Scatters, trace, augmentation=2))
    assert "peak load was 3, on server 2 <a" in text


def test_a_link_or_a_command_leads_to_the_peak(flowpart):
    flowpart("run", TWO_EPS, "--record r.jsonl")
    with open("r.jsonl", "rb") as record:
        load, request, server = following.follow(record).peak
    where = f"peak load was {load}, on server {'ABC'[server]} "
    assert f'{where}<a href="#request={request}">after request {request}</a>.' in html("r.jsonl")
    command = f"flowpart report r.jsonl --requests {request}-{request}"
    excerpt = html("r.jsonl", requests="1-2")
    assert f"{where}after request {request}. To see that, run <code>{command}" in excerpt


def sweep_of(*cells):
    usual = {"algorithm": "learn", "input": "x", "k": 2, "servers": 2, "status": "ok", "cost": 22}
    usual |= {"migrations": 1, "max_load": 3, "epsilon": 0.25}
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
        {"never_moving_cost": 88, "migration_cost": 2, "epsilon": 1 / 3, "exactly": "epsilon=1/3"},
        {"never_moving_cost": 2000, "cost": 1000},  # saves more, but a smaller share
        {"never_moving_cost": 22},
        {"never_moving_cost": 0},
        {"never_moving_cost": 22, "migrations": 0},
        {"input": "path", "ratio": 22 / 3, "ratio_is": "at least"},
    )
    assert answer(text) == (
        "Migrating paid in 2 of 4 cells in which something moved. That leaves out 1 cell with no "
        "cost of never moving. The best cell, learn on x (k = 2, ε = 1/3, migration cost 2, seed "
        "0), cost 22, which is 75% less than the 88 of never moving. Its peak load was 3, with k = "
        "2. The highest ratio that an adversary forced is at least 7.33, for learn on path (k = 2, "
        "ε = 1/4, migration cost 1)."
    )
    first = table(text, "Cells")[0]
    assert list(first).index("migration cost") < list(first).index("cost")
    assert first["epsilon"] == "1/3"


@pytest.mark.parametrize(
    ("costs", "where"),
    [
        ([21, 21], "at each of these prices"),
        ([21, 22], "only where a migration costs 1"),
        ([22, 23], "at none of these prices"),
    ],
)
def test_a_tie_with_never_moving_does_not_pay(costs, where):
    same = {"seed": 0, "never_moving_cost": 22}
    text = sweep_of(*(same | {"cost": c, "migration_cost": p} for p, c in enumerate(costs, 1)))
    assert f"cheaper than never moving {where}." in text


def test_a_figure_is_named_after_its_trace_in_any_script():
    sweep_of(*({"input": name, "ratio": 2} for name in ("支付.csv", "订单.csv")))
    assert list(library.report("s.csv").figures) == ["ratio-支付-csv", "ratio-订单-csv"]
