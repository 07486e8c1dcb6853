"""What a release wrote still opens, and what it offered still works. Additions are allowed."""

import csv
import gzip
import io
import json
import shutil
import sys
from pathlib import Path

import pytest

from flowpart import build
from flowpart_fuzz.subjects.answering import answer_all
from tests.releases import surface
from tests.support import ROOT
from tests.support.documents import validator

RELEASES = sorted(file.parent for file in (ROOT / "tests" / "releases").glob("*/names.json"))
CHANGELOG = (ROOT / "CHANGELOG.md").read_text()
# The defaults that have changed, by their command or function, with their upgrade steps there.
NEW_DEFAULTS = {
    ("verify", "--level"): "paper",
    ("flowpart_fuzz:attack", "algorithm"): "None",
    # These still mean `paper` for all but a variant, which no release had.
    **{(name, "--level"): None for name in ("conform", "replay")},
    ("flowpart_fuzz:machine_for", "level"): "None",
    **{(name, "--seed"): None for name in ("run", "explain", "compare")},
    ("flowpart:run", "seed"): "None",
    **{(name, "--on-violation"): None for name in ("run", "explain", "compare", "sweep")},
    **{(f"flowpart:{name}", "on_violation"): "None" for name in ("run", "create", "build")},
}


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text())


def each(name):
    """Each entry of one stored file, for each release."""
    cases = []
    for release in RELEASES:
        entries = stored(release, name)
        if isinstance(entries, list):
            entries = {entry["command"]: entry for entry in entries}
        cases += [
            pytest.param(release, key, entry, id=f"{release.name}-{key}")
            for key, entry in entries.items()
        ]
    return pytest.mark.parametrize(("release", "key", "entry"), cases)


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture
def files(release, flowpart):
    shutil.copytree(release, ".", dirs_exist_ok=True)


def cut_to(old, new):
    """`new` without the keys, and the further entries of a list of objects, that `old` lacks."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and old and isinstance(old[0], dict):
        return [cut_to(*pair) for pair in zip(old, new, strict=False)]
    return new


def with_its_bound(old, new):
    """`old` with the best lower bound of `new` if that is higher, since a bound may get tighter."""
    bound = new.get("best_lower_bound", 0) if isinstance(new, dict) else 0
    if bound and bound > old.get("best_lower_bound", bound):
        return old | {"best_lower_bound": bound, "proved_ratio": old["cost"] / bound}
    return old


def lines(file):
    with (gzip.open if file.endswith(".gz") else open)(file, "rb") as stream:
        return list(map(json.loads, stream))


def test_every_release_is_pinned():
    assert {"da88473", "629b1f8", "3eec832"} <= {release.name for release in RELEASES}


@each("queries")
def test_a_command_gives_the_same_json(release, key, entry, files, flowpart):
    # Where a default has changed, the command gets its upgrade step.
    left_out_never = key.startswith("compare ring.csv") and "never" in entry["json"]["refused"]
    was_at_model = entry["json"].get("level") == "model"
    done = flowpart(
        key, "--json", "--on-violation stop" * left_out_never, "--level model" * was_at_model
    )
    expected = with_its_bound(entry["json"], done.json)
    assert (done.status, cut_to(entry["json"], done.json)) == (entry["status"], expected)


@each("records")
def test_a_run_gives_the_same_json_and_record(release, key, entry, files, flowpart):
    done = flowpart(entry["command"], f"--json --record new-{key}")
    assert (done.status, cut_to(entry["json"], done.json)) == (0, entry["json"])
    old, new = lines(key), lines(f"new-{key}")
    assert new[1:-1] == old[1:-1]
    assert cut_to(old, new) == old


@each("records")
def test_a_record_fits_the_schemas_and_is_a_trace(release, key, entry, files, flowpart):
    header, *entries, end = lines(key)
    assert validator("record-header").is_valid(header)
    assert all(map(validator("record-request").is_valid, entries))
    assert validator("record-end").is_valid(end)
    again = flowpart(f"run {key} --on-violation remote --json")
    assert again.json["requests"] == entry["json"]["requests"]


@each("records")
def test_a_record_follows_the_rules_of_its_algorithm(release, key, entry, files, flowpart):
    assert flowpart(f"verify {key} --json").json["valid"]


def test_a_program_that_was_recorded_as_two_eps_opens_and_is_told_apart(flowpart):
    record = ROOT / "tests/releases/3eec832/stand-in.jsonl"
    assert flowpart("verify --level model", record).status == 0
    assert "paths_follow_the_rules" in flowpart("verify", record).err
    assert (flowpart("explain", record).status, flowpart("report -o p.html", record).status) == (
        0,
        0,
    )
    assert "stand-in.jsonl is not a run of two-eps" in Path("p.html").read_text()


@each("records")
def test_a_record_is_replayed_and_served_over_the_protocol(release, key, entry, files, flowpart):
    header, *entries, _ = lines(key)
    unlearned = entry["json"]["unlearned"]
    if "load_limit" in header:  # a user's own algorithm, which only its own code can serve
        assert flowpart(f"replay {key} --python follows.py:Follows").status == 0
        return
    assert flowpart(f"replay {key} --level exact").status == (2 if unlearned else 0)
    if unlearned or "stop_at" in header:
        return  # the protocol has neither
    messages = [
        header | {"type": "init", "version": 1},
        *({"type": "request"} | e for e in entries),
    ]
    sink = io.BytesIO()
    answer_all(io.BytesIO("\n".join(map(json.dumps, messages)).encode()), sink, build)
    steps = [{"type": "step"} | {n: e[n] for n in e if n != "pair"} for e in entries]
    assert list(map(json.loads, sink.getvalue().splitlines())) == [{"type": "ready"}, *steps]


@each_release
@pytest.mark.parametrize("file", ["labels.jsonl.gz", "sweep.csv"])
def test_a_stored_file_is_reported(release, file, files, flowpart):
    assert flowpart(f"report {file} -o page.html").status == 0
    assert "two-eps" in Path("page.html").read_text()


def rows(file):
    with open(file, newline="") as stream:
        return list(csv.DictReader(stream))


@each_release
def test_a_sweep_keeps_its_rows_until_it_computes_them_again(release, files, flowpart):
    command, old = stored(release, "reports")["sweep"], rows("sweep.csv")
    flowpart("sweep -o sweep.csv -k 3 --jobs 1")
    assert cut_to(old, rows("sweep.csv")) == old
    assert " ok (0 from before), 0 failed" in flowpart(command, "-o sweep.csv --resume").out
    _, *again = (row for row in rows("sweep.csv") if row["flowpart"])
    assert [row for row in rows("sweep.csv") if row["status"] == "ok" and not row["flowpart"]] == []
    old = [{n: row[n] for n in row if n not in ("error", "fingerprint")} for row in old]
    assert len(again) == len(old)
    for before, now in zip(old, cut_to(old, again), strict=True):
        if before["ratio_is"] == "at most":  # these hold the best bound that is known
            assert int(now["lower_bound"]) >= int(before["lower_bound"])
            assert float(now["ratio"]) == int(now["cost"]) / int(now["lower_bound"])
            now |= {name: before[name] for name in ("lower_bound", "ratio")}
        # A cell that was refused has no result to keep, and may be possible now.
        assert now == before or (before["status"] == "refused" and now["status"] != "failed")


@each_release
def test_a_saved_failure_fails_its_subject_and_passes_the_reference(release, files, flowpart):
    (case,) = Path("failure").iterdir()
    done = flowpart("replay", case, "--timeout 60 --", Path(sys.executable), "stays.py")
    assert (done.status, "paths_follow_the_rules" in done.out) == (1, True)
    assert flowpart("replay", case).status == 0


@each_release
def test_conform_and_claims_keep_their_keys_and_cases(release, files, flowpart):
    reports = stored(release, "reports")
    verdict = flowpart(reports["conform"], "--", Path(sys.executable), "stays.py").json
    found = {
        "conform": verdict,
        "failed case": verdict["cases"][0],
        "statement": flowpart("claims --json").json[0],
    }
    for name, keys in reports["keys"].items():
        assert set(keys) <= found[name].keys()
    for name, cases in reports["cases"].items():
        now = flowpart(f"conform --list --algorithm {name}").out.split()
        assert {case.partition("/")[0] for case in cases} <= {c.partition("/")[0] for c in now}
        # A case may go only with an upgrade step that names it.
        assert [case for case in cases if case not in now and f"`{case}`" not in CHANGELOG] == []


@each("options")
def test_a_command_keeps_its_options_and_needs_no_more(release, key, entry):
    now = surface.options()[key]
    assert entry.keys() <= now.keys()
    for name, option in now.items():
        old = entry.get(name, {"required": False, "default": option["default"]})
        assert option["required"] <= old["required"], name
        default = NEW_DEFAULTS.get((key, name), old["default"])
        assert old["required"] or option["default"] == default, name


@each("names")
def test_a_public_name_keeps_its_meaning(release, key, entry):
    now = surface.names((ROOT / "docs" / "library.md").read_text())[key]
    for facts in ("values", "bases"):
        assert set(entry.get(facts, ())) <= set(now.get(facts, ()))
    if "parameters" in entry:
        old = [
            [n, kind, NEW_DEFAULTS.get((key, n), usual)] for n, kind, usual in entry["parameters"]
        ]
        new = now["parameters"]
        positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
        assert new[: len(positional)] == positional
        assert all(parameter in new for parameter in old)
        assert all(parameter in old or parameter[2] is not None for parameter in new)
