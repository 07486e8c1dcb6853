"""The questions of someone who brings a trace, each at the size of a desktop and of a phone.

Every answer has to be right, and in the window without scrolling.
"""

from collections import Counter
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pytest

import flowpart
from flowpart import workloads
from tests.support import EXAMPLES

pytestmark = pytest.mark.slow
SIZES = {"desktop": {"width": 1366, "height": 650}, "phone": {"width": 390, "height": 720}}
SERVICES = "checkout cart search user-profile payments notifications inventory shipping"
ZONES = ["eu-west-1a", "eu-west-1b", "eu-west-1c"]

# Whether the first line of each such element can be seen: nothing covers it, and no pane cuts it.
IN_VIEW = """(selector) => [...document.querySelectorAll(selector)].map((node) => {
  const { left, top, width, height } = node.getClientRects()[0];
  return node.contains(document.elementFromPoint(left + width / 2, top + Math.min(height / 2, 9)));
})"""
TOPS = "(parts) => [...document.querySelectorAll(parts)].map((n) => n.getBoundingClientRect().y)"
# What is cut off with no sign of it.
CUT = """() => [...document.querySelectorAll("#view *, #board *")].filter((node) => {
  if (getComputedStyle(node).overflow === "visible" || node.matches("input")) return false;
  const hasSign = getComputedStyle(node, "::after").content.includes("more");
  const goesOn = node.scrollHeight - node.scrollTop > node.clientHeight + 2;
  return node.scrollWidth > node.clientWidth + 1 || goesOn !== hasSign;
}).map((node) => node.id || node.className)"""


class Case(NamedTuple):
    """A run with its report."""

    result: flowpart.Result
    file: Path
    busy: int  # a request at which processes move

    def loads_after(self, request):
        trace = self.result.trace
        loads = Counter(trace.server_labels[server] for server in trace.instance.home)
        for move in self.result.moves:
            if move["request"] <= request:
                loads.update({move["from"]: -1, move["to"]: 1})
        return [loads[server] for server in trace.server_labels]


def long_names():
    roles = ("primary", "replica", "canary")
    names = [f"company-platform-{s}-service-{r}" for s, r in product(SERVICES.split(), roles)]
    pairs = [(names[u], names[v]) for u, v in workloads.generate("planted", 8, 3, 50, seed=1)]
    return flowpart.load_trace(pairs, 8, placement={n: ZONES[i // 8] for i, n in enumerate(names)})


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    mixed, found = flowpart.load_trace(EXAMPLES / "mixed.csv", 32, 8), {}
    for name, algorithm, trace, busy in [
        ("1000 requests", "two-eps", mixed, 221),
        ("long names", "two-eps", long_names(), 7),
        ("affinity", "affinity", mixed, 300),
    ]:
        result = flowpart.run(algorithm, trace)
        file = flowpart.report(result).save(tmp_path_factory.mktemp("pages") / "run.html")
        found[name] = Case(result, file, busy)
    return found


@pytest.fixture(params=product(["1000 requests", "long names"], SIZES), ids=", ".join)
def case(request, cases, page):
    name, size = request.param
    page.set_viewport_size(SIZES[size])
    page.goto(cases[name].file.as_uri())
    return cases[name]


def in_view(page, selector):
    seen = page.evaluate(IN_VIEW, selector)
    return bool(seen) and all(seen)


def now(page):
    return int(page.input_value("#slider"))


def loads(page):
    return list(map(int, page.locator("#loads span").all_text_contents()))


def go_to(page, request):
    page.evaluate("document.getElementById('player').scrollIntoView()")
    page.click("#request", click_count=3)
    page.keyboard.type(str(request))
    page.keyboard.press("Enter")
    assert now(page) == request


def test_where_does_everything_end_up(case, page):
    page.keyboard.press("End")
    trace = case.result.trace
    for number, server in enumerate(trace.server_labels):
        held = page.locator(f"#server-{number} .process")
        shown = {
            trace.labels[p] for p in held.evaluate_all("all => all.map((n) => +n.dataset.process)")
        }
        assert shown == {process for process, at in case.result.placement.items() if at == server}


def test_did_migrating_pay_and_when_was_a_server_fullest(case, page):
    s, staying = case.result.summary, case.result.never_moving_cost
    assert in_view(page, "#answer") and in_view(page, ".lead a")
    assert page.inner_text("#answer").startswith(
        "Migrating " + ("paid" if s.cost < staying else "did not")
    )
    assert f"cost {s.cost}, " in page.inner_text("#answer")
    assert f"than the {staying} of never moving" in page.inner_text("#answer")
    page.click(".lead a")
    request = now(page)
    assert max(case.loads_after(request - 1)) < max(loads(page)) == s.max_load
    fullest = case.result.trace.server_labels[loads(page).index(s.max_load)]
    assert f"{s.max_load}, on server {fullest} after request {request}." in page.inner_text(".lead")
    assert in_view(page, "#title") and in_view(page, "#loads a")


def test_why_is_this_process_here(case, page):
    go_to(page, case.busy)
    moved = [move for move in case.result.moves if move["request"] == case.busy]
    labels = case.result.trace.server_labels
    for server in {move[end] for move in moved for end in ("from", "to")}:
        assert in_view(page, f"#concerned-{labels.index(server)} h3")
    assert in_view(page, "#close-up .process") and in_view(page, "#events li:first-child")
    assert in_view(page, "#loads a") and loads(page) == case.loads_after(case.busy)

    label = moved[0]["process"]
    number = case.result.trace.labels.index(label)
    page.click(f"#all-{number}")  # far down the page
    assert in_view(page, "#moves [aria-current=true] a") and in_view(page, "#process")
    assert page.input_value("#process") == str(label)
    moves = [move for move in case.result.moves if move["process"] == label]
    told = {row["request"]: row["events"] for row in flowpart.explain(case.result).rows}
    for move, shown in zip(moves, page.locator("#moves li").all_text_contents(), strict=True):
        way = f"Request {move['request']}: from server {move['from']} to server {move['to']}."
        reasons = [e["text"] for e in told[move["request"]] if str(label) in e["processes"]]
        assert shown.startswith(way) and reasons and all(reason in shown for reason in reasons)
    for move in moves:
        page.click(f"#move-{move['request']}")
        assert now(page) == move["request"]
        assert in_view(page, "#moves [aria-current=true] a") and in_view(page, "#title")
        assert page.locator(f"#concerned-{labels.index(move['to'])} #near-{number}").count() == 1
    assert in_view(page, f"#near-{number}")

    link = page.get_attribute("#this-request", "href")
    page.goto("about:blank")
    page.goto(case.file.as_uri() + link)
    assert (now(page), page.input_value("#process")) == (moves[-1]["request"], str(label))
    assert in_view(page, "#title")


def test_nothing_is_cut_off_or_jumps_or_loses_the_focus(case, page):
    go_to(page, case.busy - 7)
    places = set()
    for _ in range(20):
        page.dispatch_event("#forward", "click")
        assert page.evaluate(CUT) == []
        places.add(tuple(page.evaluate(TOPS, "#forward, #loads, #close-up, #story, #server-0")))
    assert (len(places), now(page)) == (1, case.busy + 13)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for selector in ("#servers .process bdi:first-child", "#servers h3 bdi", "#loads .tag"):
        names = page.locator(selector).all_text_contents()
        assert len(set(names)) == len(names) > 2
    page.focus("#last")
    page.keyboard.press("Enter")
    assert page.is_disabled("#last") and page.evaluate("document.activeElement.id") == "last"
    page.focus("#all-5")
    page.keyboard.press("ArrowLeft")
    assert page.evaluate("document.activeElement.id") == "all-5"


@pytest.mark.parametrize("size", SIZES)
def test_jumping_from_move_to_move_and_finding_a_process_by_its_name(size, cases, page):
    page.set_viewport_size(SIZES[size])
    page.goto((case := cases["affinity"]).file.as_uri())
    requests = sorted({move["request"] for move in case.result.moves})
    go_to(page, case.busy)
    place = requests.index(case.busy)
    for button, step in [("next", 1), ("next", 1), ("previous", -1)]:
        page.click(f"[data-{button}=move]")
        place += step
        assert now(page) == requests[place]
    for key, step in [("m", 1), ("Shift+M", -1), ("Shift+M", -1)]:
        page.keyboard.press(key)
        place += step
        assert now(page) == requests[place]
    page.wait_for_function(f"() => location.hash === '#request={requests[place]}'")
    page.locator("#process").press_sequentially("me")
    page.keyboard.press("Enter")
    assert now(page) == requests[place]
    assert "No processes have this in their name" in page.evaluate(
        "document.activeElement.validationMessage"
    )
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.type("119")
    page.keyboard.press("Enter")
    assert page.inner_text("#chosen").startswith("119 has colour 3.")


@pytest.fixture(scope="module")
def overviews(tmp_path_factory):
    runs = [flowpart.run(name, long_names()) for name in ("two-eps", "learn", "never")]
    swept = flowpart.sweep(k=[4, 8], algorithm=["learn", "affinity"], migration_cost=[1, 9], jobs=1)
    folder = tmp_path_factory.mktemp("pages")
    sources = {"ε": runs, "migration cost": swept}
    return {
        column: flowpart.report(it).save(folder / f"{n}.html")
        for n, (column, it) in enumerate(sources.items())
    }


@pytest.mark.parametrize("size", SIZES)
def test_a_comparison_and_a_sweep_have_their_answer_settings_and_figures(size, overviews, page):
    page.set_viewport_size(SIZES[size])
    for column, file in overviews.items():
        page.goto(file.as_uri())
        assert in_view(page, "#answer") and page.inner_text("#answer").startswith("Migrating paid")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        heading = page.get_by_role("columnheader", name=column, exact=True).bounding_box()
        assert heading["x"] + heading["width"] <= SIZES[size]["width"]
        widths = page.locator("img").evaluate_all("all => all.map((n) => n.naturalWidth)")
        assert len(widths) == page.locator("a[download$='.pdf']").count() == 2 and min(widths) > 600


def test_a_part_of_a_name_finds_its_process(cases, page):
    page.goto(cases["long names"].file.as_uri())
    # Chromium sends such an event, which has no key, when the reader picks a suggestion.
    page.locator("#process").evaluate(
        "node => node.dispatchEvent(new Event('keydown', {bubbles: 1}))"
    )
    page.locator("#process").press_sequentially("cart-service-r")
    page.keyboard.press("Enter")
    assert page.inner_text("#chosen").startswith("company-platform-cart-service-replica has")


def test_each_word_on_a_button_is_explained(page, tmp_path):
    trace = flowpart.load_trace(EXAMPLES / "one-eps.csv", 8, placement=EXAMPLES / "homes.csv")
    for result, expected in [
        (flowpart.run("one-eps", trace, epsilon="3/4"), {"move", "collision", "switch"}),
        (flowpart.run("two-eps", long_names()), {"move", "collision", "stop", "eviction"}),
    ]:
        page.goto(flowpart.report(result).save(tmp_path / f"{len(expected)}.html").as_uri())
        page.click("#words summary")
        buttons = {text.split()[0] for text in page.locator("[data-next]").all_inner_texts()}
        explained = {text.split()[0] for text in page.locator("#words dt").all_inner_texts()}
        assert expected <= buttons and buttons | {"Q"} <= explained
