"""The player of a report, against the run record and `explain`."""

import json
import re
import shlex
import shutil
from collections import Counter
from html import unescape
from pathlib import Path

import pytest

from flowpart_spec.words.names import one_line
from tests.support.examples import ONE_EPS, TWO_EPS, write_hostile_example

pytestmark = pytest.mark.slow

# What a reader sees, taken from the page's elements and not from its data.
SEEN = """() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const ids = (selector, within) => all(selector, within).map((node) => +node.dataset.process);
  const text = (id) => document.getElementById(id).textContent;
  return {
    request: +document.getElementById("slider").value,
    servers: all("#servers .server").map((box) => [+box.id.split("-")[1], ids("button", box)]),
    loads: all("#servers .load").map((node) => node.textContent),
    clusters: all("#servers .cluster").map((box) => ids("button", box)),
    labels: all("#servers button").map((b) => [+b.dataset.process, b.title]),
    free: ids("#servers .free"), moved: ids("#servers .moved"), asked: ids("#servers .asked"),
    sentences: all("#events span").map((node) => node.textContent),
    paths: all("#sheet .path").length,
    numbers: all("#sheet .number").map((node) => +node.textContent.split(" ")[1]),
    bars: all("#loads a").map((node) => +node.style.getPropertyValue("--load")),
    trees: all("#sheet .tree").map((node) => node.getAttribute("d").split("V").length - 1),
    totals: text("totals"), chosen: text("chosen"),
  };
}"""


@pytest.fixture
def opened(page, flowpart):
    """Opens the report of a run."""

    def report_of(words, options=""):
        assert flowpart("run --record run.jsonl", words).status == 0
        assert flowpart("report run.jsonl", options).status == 0
        page.goto(Path("run.html").absolute().as_uri())
        return page

    return report_of


def recorded(flowpart):
    """The header of run.jsonl, and what must be seen before and after each of its requests."""
    header, *entries, _ = map(json.loads, Path("run.jsonl").read_bytes().splitlines())
    told = map(json.loads, flowpart("explain run.jsonl --json").out.splitlines())
    events = {row["request"]: row["events"] for row in told}
    at, cost, paths = list(header["home"]), 0, 0
    states = [{"at": at[:], "moved": [], "asked": [], "sentences": [], "cost": 0, "paths": 0}]
    for number, entry in enumerate(entries, 1):
        moves, (u, v) = dict(entry.get("moves", ())), entry["pair"]
        at = [moves.get(process, server) for process, server in enumerate(at)]
        cost += len(moves) + (at[u] != at[v])
        paths += len(entry.get("paths", ()))
        sentences = [event["text"] for event in events.get(number, ())]
        state = {"at": at, "moved": sorted(moves), "asked": sorted({u, v}), "sentences": sentences}
        states.append(state | {"cost": cost, "paths": paths})
    return header, states


def compare(page, number, state):
    seen = page.evaluate(SEEN)
    assert (seen["request"], seen["sentences"]) == (number, state["sentences"])
    assert all(state["at"][p] == server for server, held in seen["servers"] for p in held)
    loads = [int(line.split()[1].replace(",", "")) for line in seen["loads"]]
    assert loads == [Counter(state["at"])[server] for server, _ in seen["servers"]]
    assert (sorted(seen["moved"]), sorted(seen["asked"])) == (state["moved"], state["asked"])
    cost, paths = f"{state['cost']:,}", f"{state['paths']:,}"
    assert f"has cost {cost}. Its paths prove a cost of {paths} " in seen["totals"]
    return seen


@pytest.mark.parametrize("example", [TWO_EPS, ONE_EPS, None], ids=["two-eps", "one-eps", "hostile"])
def test_stepping_forwards_and_back(example, opened, flowpart):
    page = opened(example or write_hostile_example()[0])
    header, states = recorded(flowpart)
    limit = flowpart("verify run.jsonl --json").json["load_limit"]
    stretches = json.loads(page.text_content("#run"))["trees"]["stretches"]
    last, labels, forwards = len(states) - 1, list(map(one_line, header["process_names"])), {}
    for number in range(last + 1):
        seen = forwards[number] = compare(page, number, states[number])
        assert {p: title.partition(", colour ")[0] for p, title in seen["labels"]} == dict(
            enumerate(labels)
        )
        assert seen["numbers"] == list(range(1, states[number]["paths"] + 1))
        assert seen["paths"] == states[number]["paths"]
        assert seen["trees"] == [sum(to <= number for _, _, to in stretches)]
        assert seen["bars"] == [len(held) / limit for _, held in seen["servers"]]
        # Lemma 4.5, for as long as the algorithm has free processes.
        is_after_the_switch = example is ONE_EPS and number >= 6
        assert len(seen["free"]) == 2 * seen["paths"] * (not is_after_the_switch)
        page.keyboard.press("ArrowRight")
    for number in reversed(range(last)):
        page.dispatch_event("#back", "click")
        assert compare(page, number, states[number]) == forwards[number]
    assert page.evaluate("window.hacked") is None
    assert page.locator("#player img, #player b, #player script").count() == 0


def test_the_other_controls(opened):
    page = opened(TWO_EPS)

    def now():
        return int(page.input_value("#slider"))

    assert page.locator("[data-next=switch]").count() == 0
    reached = []
    for key in "c c s e c Home End ArrowLeft".split():  # noqa: SIM905
        page.keyboard.press(key)
        reached.append(now())
    assert reached == [2, 6, 12, 16, 16, 0, 16, 15]
    page.fill("#slider", "3")
    page.click("#forward")
    assert page.inner_text("#title") == "Request 4 of 16: a3 and b1"
    page = opened(ONE_EPS)
    page.click("[data-next=switch]")
    assert (now(), "switches to LEARN" in page.inner_text("#events")) == (6, True)


def test_pieces_clusters_q_and_the_lower_bound(opened, flowpart):
    page = opened(TWO_EPS)
    page.fill("#slider", "5")
    page.click("#servers [data-process='2']")
    seen = page.evaluate(SEEN)
    assert [2, 8, 16, 17] in seen["clusters"]
    assert seen["chosen"] == (
        "a3 has colour A and is free. It is on server C, in a coloured piece (C), in a singleton "
        "cluster. Its Q is a path from the home of c1 across requests 3 and 4."
    )
    q, trees = (page.get_attribute(f"#sheet .{kind}", "d") for kind in ("q", "tree"))
    assert (q.count("V"), q.count("Q"), trees.count("Q")) == (3, 2, 2)
    page.click("#last")
    assert page.locator("#sheet .q").count() == 0
    bound = flowpart("verify run.jsonl --json").json["best_lower_bound"]
    assert page.get_attribute("#sheet .tree", "d").count("Q") == bound
    assert page.inner_text("#totals").endswith(f"costs less than {bound}.")


def test_a_narrow_screen_and_no_colour_vision(opened):
    page = opened(write_hostile_example()[0])
    page.set_viewport_size({"width": 340, "height": 700})
    page.fill("#slider", "5")
    page.click("#servers [data-process='17']")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    style = "node => getComputedStyle(node).borderStyle"
    borders = {page.locator(f"#servers .{s}").first.evaluate(style) for s in ("free", "linked")}
    assert borders == {"dashed", "solid"}
    assert page.inner_text("#servers [data-process='16'] .tag") == "C"


def test_a_large_run_says_how_to_get_an_excerpt(opened, flowpart):
    flowpart("generate noisy -k 16 --servers 40 --requests 900 -o large.csv")
    large = "large.csv -k 16 --servers 40 --algorithm crep"
    page = opened(large)
    assert page.locator("#player").count() == 0
    assert flowpart(shlex.split(page.inner_text("code"))[1:]).status == 0
    page, (_, states) = opened(large, "--requests 801-812"), recorded(flowpart)
    for number in range(801, 813):
        page.keyboard.press("ArrowRight")
        assert len(compare(page, number, states[number])["labels"]) < 640
    refused = flowpart("report run.jsonl --requests 1-900")
    assert (refused.status, "try --requests 1-" in refused.err) == (2, True)


def test_an_excerpt_keeps_the_numbers_of_the_run_and_says_where_it_ends(opened, flowpart):
    page, (_, states) = opened(TWO_EPS, "--requests 6-12"), recorded(flowpart)
    assert page.is_hidden("#outside")
    page.evaluate("location.hash = 'request=15'")
    page.wait_for_selector("#outside")
    assert page.inner_text("#outside").startswith("The player goes only from request 6 to 12.")
    numbers = compare(page, 12, states[12])["numbers"]
    assert numbers == list(range(states[5]["paths"] + 1, states[12]["paths"] + 1)) != []


def test_a_run_without_requests(opened):
    Path("empty.csv").write_text("src,dst\n")
    assert opened("empty.csv -k 2").inner_text("#title") == "Before request 1"


def test_a_long_run_says_how_to_go_on(flowpart):
    Path("long.csv").write_text("a,c\nb,d\n" * 1050)
    flowpart("run long.csv -k 2 --record", ["my run.jsonl"])
    flowpart("report", ["my run.jsonl"])
    (advice,) = re.findall("For the next ones, run <code>(.*?)<", Path("my run.html").read_text())
    assert unescape(advice) == "flowpart report 'my run.jsonl' --requests 2001-2100"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run.jsonl --requests 17-", "the run has only 16 requests"),
        ("run.jsonl again.jsonl --requests 1-2", "only a single run record has one"),
    ],
)
def test_a_range_that_cannot_be_shown(words, message, flowpart):
    flowpart("run --record run.jsonl", TWO_EPS)
    shutil.copy("run.jsonl", "again.jsonl")
    done = flowpart("report", words)
    assert (done.status, message in done.err) == (2, True)
