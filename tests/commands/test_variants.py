"""A variant in every command, as a class and by its name."""

import csv
import json
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import flowpart as library
import flowpart_fuzz
from benchmarks.constants import BROKEN, VARIANTS
from flowpart import InputError, RestrictionError, SubjectError, Violation
from tests.support import EXAMPLES, ROOT
from tests.support.documents import validator
from tests.support.variants import Divides, ErraticOneEps, Same, SameOneEps, Thirds

MINE = "tests.support.variants"
MIXED = EXAMPLES / "mixed.csv"
QUARTER, FIFTHS = (VARIANTS[f"LeavesBelow{share}"] for share in ("Quarter", "ThreeFifths"))
# At k = 5, the fifth request is not learned. Then three processes of server 0 get two guests each.
CROWDING = [(15, 16), (16, 17), (17, 18), (18, 19), (19, 20)]
CROWDING += [p for h in range(3) for p in ((5 + h, 10 + h), (h, 5 + h), (h, 10 + h))]


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@pytest.fixture
def crowding(flowpart):
    Path("t.csv").write_text("".join(f"{u},{v}\n" for u, v in CROWDING))
    return "t.csv -k 5 --servers 5 --on-violation remote"


@pytest.mark.parametrize(("same", "name"), [(Same, "two-eps"), (SameOneEps, "one-eps")])
def test_a_run_has_the_options_and_the_figures_of_the_original(same, name, flowpart, recwarn):
    options = "-k 16 --on-violation remote --epsilon 1/2 --migration-cost 2 --json"
    options += " --stop-at 7" * (same is Same)
    ours = flowpart("run", MIXED, options, "--algorithm", name).json
    mine = flowpart("run", MIXED, options, f"--algorithm {MINE}:{same.__name__} --record r")
    assert (mine.json, mine.err) == (ours | {"algorithm": same.__name__, "variant_of": name}, "")
    assert ours["unlearned"] > 0 < sum(ours["categories"].values())
    again = library.run(same, library.load_trace("r"), on_violation="remote", check="lemmas")
    assert (again.summary.cost, again.categories) == (ours["cost"], ours["categories"])
    assert library.verify("r") == again.summary
    assert list(recwarn) == []


def test_a_trace_that_breaks_the_restriction_is_refused_as_for_the_original(flowpart):
    ours = flowpart("run", MIXED, "-k 16")
    assert flowpart("run", MIXED, f"-k 16 --algorithm {MINE}:Thirds") == ours
    assert (ours.status, "line 158" in ours.err) == (2, True)
    with pytest.raises(RestrictionError, match="line 158"):
        library.run(Thirds, library.load_trace(MIXED, k=16))


def test_it_can_have_another_name_and_limit_but_not_the_originals_name(flowpart):
    run = "run", MIXED, f"-k 32 --algorithm {MINE}:Thirds --json"
    found = flowpart(*run, "--augmentation 3 --name roomy").json
    assert (found["algorithm"], found["load_limit"], found["variant_of"]) == (
        "roomy",
        96,
        "two-eps",
    )
    refused = flowpart(*run, "--name two-eps")
    assert (refused.status, "name of a built-in algorithm" in refused.err) == (2, True)


def test_its_record_is_explained_verified_and_played_without_its_code(flowpart):
    flowpart("run", MIXED, f"-k 32 --algorithm {MINE}:Thirds --record r")
    header, *entries, _ = map(json.loads, Path("r").read_text().splitlines())
    assert (header["version"], header["variant_of"]) == (3, "two-eps")
    validator("record-header").validate(header)
    for entry in entries[:50]:
        validator("record-request-of-a-variant").validate(entry)
    explained = flowpart("explain r")
    assert explained == flowpart("explain", MIXED, f"-k 32 --algorithm {MINE}:Thirds")
    assert explained.out.startswith("Thirds (a variant of two-eps), ε = 1/4")
    assert "its method leaves(1, 3) answers False" in explained.out
    assert "bounds of the analysis all hold" in flowpart("verify r --level lemmas").words
    assert flowpart("report r").status == 0
    assert "leaves(1, 3) answers False" in Path("r.html").read_text()


def test_a_record_without_its_departures_is_false(flowpart):
    library.run(VARIANTS["SpecialBesideV"], library.load_trace(MIXED, k=32), record="r")
    Path("forged").write_text(Path("r").read_text().replace('"departures"', '"remarks"'))
    assert library.verdict("r").valid
    assert "displacement_has_a_cause" in library.verdict("forged").error.reason
    assert library.verdict("forged", level="model").valid


def test_the_keys_of_version_3_mean_nothing_in_an_earlier_record(flowpart):
    expected = library.run("two-eps", library.load_trace(MIXED, k=32), record="r").summary
    text = Path("r").read_text().replace('"pair"', '"departures":"mine","pair"')
    Path("r").write_text(text.replace('"k"', '"variant_of":7,"k"', 1))
    assert library.verify("r") == expected


@pytest.mark.parametrize("original", [None, "learn", "nothing", 7])
def test_a_record_must_name_an_algorithm_that_has_variants(original, flowpart):
    library.run(Same, library.load_trace([(0, 1)], k=2), record="r")
    Path("r").write_text(Path("r").read_text().replace('"two-eps"', json.dumps(original)))
    assert library.verdict("r").error.reason.startswith("not a usable run record header")


def test_mode_lemmas_gives_the_first_broken_lemma_with_a_trace_that_replays(crowding, flowpart):
    assert flowpart("run", crowding, f"--algorithm {MINE}:Thirds").status == 0
    done = flowpart("run", crowding, f"--algorithm {MINE}:Thirds --check lemmas")
    assert done.status == 1
    assert "coloured_cluster_within_2k (Lemma 6.1) fails at request 14" in done.err
    assert "shortest trace found, of length 9" in done.err
    again = flowpart(re.search(r"replay: flowpart (.*)", done.err)[1])
    assert (again.status, "(Lemma 6.1) fails at request 9" in again.out) == (1, True)
    with pytest.raises(Violation, match="shortest trace found, of length 9") as caught:
        trace = library.load_trace("t.csv", k=5, servers=5)
        library.run(Thirds, trace, on_violation="remote", check="lemmas")
    assert (caught.value.statement, caught.value.request) == ("Lemma 6.1", 14)


def test_a_failing_method_is_named_with_its_line_and_request(crowding, flowpart):
    said = "at request 2, Divides.leaves(linked=3, size=3) raised ZeroDivisionError"
    done = flowpart("run", crowding, f"--algorithm {MINE}:Divides")
    assert (done.status, said in done.err, "Traceback" in done.err) == (1, True, False)
    assert re.search(r"variants.py, line \d+: return linked / \(size - 3\)", done.err)
    assert "shortest trace found, of length 2" in done.err
    with pytest.raises(SubjectError, match=re.escape(said)) as caught:
        library.run(Divides, library.load_trace("t.csv", k=5, servers=5), on_violation="remote")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.slow
def test_a_method_that_hangs_is_ended(crowding, flowpart):
    done = flowpart("run", crowding, f"--algorithm {MINE}:Hangs --timeout 0.5 --json")
    assert (done.status, done.out, "hang at request" in done.err) == (1, "", True)


def test_a_sweep_gives_it_the_options_of_the_original(flowpart):
    names = f"--algorithm two-eps,{MINE}:Same"
    inputs = f"-k 8 --workload noisy --adversary path --trace {MIXED} --requests 300"
    assert flowpart("sweep -o s.csv --jobs 1 --on-violation remote", names, inputs).status == 0
    with open("s.csv") as file:
        rows = list(csv.DictReader(file))
    figures = ["input", "status", "on_violation", "cost", "unlearned", "load_limit", "ratio"]
    ours, mine = ([[row[n] for n in figures] for row in half] for half in (rows[:3], rows[3:]))
    assert ours == mine


@pytest.mark.parametrize("same", [Same, SameOneEps])
def test_a_subclass_that_changes_nothing_passes_level_exact(same, flowpart):
    options = "--level exact --skip size --skip limit --budget 0.5 --json"
    options += " --skip growth" * (same is SameOneEps)
    found = flowpart(f"conform --algorithm {MINE}:{same.__name__}", options).json
    assert (found["failed"], found["level"], found["passed"] > 30) == (0, "exact", True)


@pytest.mark.deep
@pytest.mark.parametrize(("level", "skip"), [("exact", []), ("lemmas", ["size"])])
@pytest.mark.parametrize("same", [Same, SameOneEps])
def test_it_passes_the_whole_suite(same, level, skip, flowpart):
    found = library.conform(same, level=level, skip=skip, budget=5, timeout=60)
    assert (found.failed, found.passed > 40) == (0, True)


@pytest.mark.slow
def test_conform_holds_a_variant_to_the_lemmas_unless_asked_for_the_rules(flowpart):
    conform = "conform --algorithm examples.constants:LeavesBelowThreeFifths --json"
    cases = "--only paper --only branch --only adversary --only machine --budget 1"
    found = flowpart(conform, cases).json
    assert (found["level"], found["algorithm"]) == ("lemmas", "LeavesBelowThreeFifths")
    assert found["failed"] == 0
    refused = flowpart(conform, "--level exact --augmentation 3")
    assert (refused.status, "leave out the augmentation" in refused.err) == (2, True)
    other = library.conform(VARIANTS["SpecialBesideV"], level="exact", only=["paper"])
    assert other.rows[0]["claim"] == "moves_match_the_reference"
    with pytest.raises(InputError, match="level lemmas is for a subclass"):
        library.conform(command=["true"], level="lemmas")


def broken(found):
    return {row["claim"] for row in found.rows if row["broken"]}


@pytest.mark.slow
def test_a_hunt_breaks_lemma_6_1_below_a_quarter_and_goes_on_to_the_other_lemmas(flowpart):
    done = flowpart("hunt --algorithm examples.constants:LeavesBelowQuarter --effort 40000 --json")
    bounds = {row["claim"]: row for row in done.json["bounds"]}
    lemma = bounds["coloured_cluster_within_2k"]
    assert (done.status, lemma["statement"], lemma["broken"]) == (1, "Lemma 6.1", True)
    assert done.json["failure"]["claim"] == lemma["claim"]
    assert flowpart(done.json["failure"]["replay"].removeprefix("flowpart")).status == 1
    assert all(row["broken"] == (row["used"] > 1) for row in bounds.values())
    numbers = {n for row in bounds.values() for n in re.findall(r"6\.(\d+)", row["statement"])}
    assert numbers >= {"1", "6", "7", "8", "9", "10", "11", "12", "13", "15", "16"}


@pytest.mark.slow
def test_the_same_hunt_breaks_nothing_below_three_fifths(flowpart):
    found = library.hunt(FIFTHS, effort=40_000)
    assert (broken(found), found.failure, len(found.rows) > 15) == (set(), None, True)


def test_a_hunt_for_one_lemma_passes_over_the_others(flowpart):
    early = VARIANTS["StopsAtHalfRoot"]
    assert (
        library.hunt(early, "large_category_bounded").failure["claim"] == "large_category_bounded"
    )
    found = library.hunt(early, "flow_category_bounded", effort=3000, record="r")
    assert (found.failure, library.verify("r")) == (None, found.summary)


def test_the_fuzzers_own_functions_know_a_variant():
    found = flowpart_fuzz.attack("colors", SameOneEps, 32)
    assert (found.summary.algorithm, found.setup.variant_of) == ("SameOneEps", "one-eps")
    assert found.ratio == flowpart_fuzz.attack("colors", library.build, 32).ratio
    hunted = flowpart_fuzz.hunt(ErraticOneEps, lambda s: s.cost, effort=200, augmentation=6)
    assert hunted.summary.algorithm == "ErraticOneEps"
    assert flowpart_fuzz.machine_for(Thirds).tested.level == "lemmas"


def table():
    page = (ROOT / "docs" / "variants.md").read_text()
    return dict(re.findall(r"^\|[^|]*\|[^|]*\| `([A-Z]\w+)` \| (.*) \|$", page, re.M))


def test_the_manuals_table_has_every_variant_and_every_trace():
    assert table().keys() == VARIANTS.keys()
    with_a_trace = {name for name, found in table().items() if not found.startswith("none")}
    assert with_a_trace == {file.stem for file in BROKEN.iterdir()}


@pytest.mark.parametrize("file", sorted(BROKEN.iterdir()), ids=lambda file: file.stem)
def test_each_trace_of_the_table_breaks_its_lemma(file):
    found = library.replay(file, VARIANTS[file.stem])
    statement, request = re.search(r"\((.*?)\) fails at request (\d+)", found.failure[0]).groups()
    link = f"[{request} requests?\\]\\(../examples/broken/{file.name}\\)"
    assert re.match(f"{statement}, in \\{link}", table()[file.stem])


def test_a_variant_that_a_script_defines_is_one_in_another_process_too(flowpart):
    script = """if True:
        import flowpart
        class Empty(flowpart.TwoEps): pass
        print(*(flowpart.conform(Empty, level=x, only="paper").passed for x in (None, "exact")))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1 1\n"


def test_a_hunt_keeps_the_run_on_which_a_lemma_breaks(flowpart):
    found = library.hunt(VARIANTS["StopsAtHalfRoot"], effort=2000, k=16, record="r")
    assert library.verify("r") == found.summary
    assert found.failure["claim"] in library.verdict("r", level="lemmas").error.reason
    assert "stops(2, 2) answers True" in flowpart("explain r").words


def test_a_record_brings_a_variant_its_seed_and_its_load_limit(flowpart):
    options = {"augmentation": 7, "seed": 5, "record": "r"}
    first = library.run(ErraticOneEps, library.load_trace(MIXED, k=32), **options)
    assert library.run(ErraticOneEps, library.load_trace("r")) == first
    other = library.run(ErraticOneEps, library.load_trace("r"), augmentation=8, seed=6)
    assert (other.setup.seed, other.setup.load_limit) == (6, 256)


def test_values_of_a_parameter_are_compared_under_their_own_names():
    class Stops(library.TwoEps):
        def __init__(self, setup, at):
            super().__init__(setup)
            self.at = at

        def stops(self, free, size):
            return free >= self.at

    trace = library.load_trace(MIXED, k=32)
    found = library.compare([partial(Stops, at=2), partial(Stops, at=9)], trace, time_limit=0.01)
    assert {row["algorithm"]: row["cost"] for row in found.rows} == {
        f"Stops(at={at})": library.run("two-eps", trace, stop_at=at).summary.cost for at in (2, 9)
    }
