"""Sweeps and reports."""

import base64
import csv
import os
import re
from fractions import Fraction
from pathlib import Path

import pytest

from flowpart import InputError, Instance, sweep
from flowpart.experiments.entrants import Entrant
from flowpart.experiments.sweeps import cells, workers
from flowpart.pages import following
from flowpart_spec.checking.verification import verify_entries
from flowpart_spec.contenders import Contender
from flowpart_spec.formats.records import RecordReader
from tests.faults.seeded.catalogue import FAULTS
from tests.support import EXAMPLES
from tests.support.patching import applied

GRID = "sweep -o s.csv -k 8,16 --algorithm two-eps --algorithm learn"
GRID += " --seed 1,2 --workload mixed --adversary path --jobs 2"


def rows():
    with open("s.csv", newline="") as file:
        return list(csv.DictReader(file))


def cell(k):
    return cells.Cell(
        Entrant(Contender("two-eps")), "planted", k, 2, Fraction(1, 4), None, 0, "step"
    )


def test_a_grid_above_the_limit_is_refused_before_any_file_is_written(tmp_path):
    with pytest.raises(InputError, match="limit of 1,000,000 cells"):
        sweep(tmp_path / "s.csv", k=range(1001), seed=range(1000))
    assert list(tmp_path.iterdir()) == []


def test_a_sweep_resumes_and_is_reported(flowpart):
    assert "12 ok (0 from before)" in flowpart(GRID).out
    complete = Path("s.csv").read_text()
    flowpart("generate mixed -k 8 --servers 4 --seed 1 -o t.csv")
    assert int(rows()[0]["cost"]) == flowpart("run t.csv -k 8 --servers 4 --json").json["cost"]
    assert {row["ratio_is"] for row in rows()} == {"at most", "at least"}

    lines = complete.splitlines(keepends=True)
    Path("s.csv").write_text("".join(lines[:6]) + lines[6][:20])
    assert "12 ok (5 from before)" in flowpart(GRID).out
    assert Path("s.csv").read_text() == complete

    done = flowpart("sweep -o s.csv -k 8,32 --algorithm learn --adversary colors --jobs 1")
    assert (done.status, [row["status"] for row in rows()[12:]]) == (0, ["refused", "ok"])
    assert Path("s.csv").read_text().startswith(complete)

    assert flowpart("report s.csv --figures f").status == 0
    assert sorted(os.listdir("f")) == [
        f"ratio-{n}.{e}" for n in ("colors", "mixed", "path") for e in ("pdf", "svg")
    ]


def test_a_failed_claim_stays_in_its_row():
    with applied(FAULTS["frees-one-end"].edits):
        row = cells.compute(cell(8))
    assert row["status"] == "failed"
    assert row["error"].startswith("Violation: path_frees_its_ends")


def dies_at_9(one):
    return os._exit(1) if one.k == 9 else cells.compute(one)


def test_a_cell_that_kills_its_worker_does_not_lose_the_others():
    with pytest.warns(UserWarning, match="k = 9, seed 0: its worker exited with status 1"):
        found = {row["k"]: row for row in workers.in_processes([cell(9), cell(8)], 2, dies_at_9)}
    assert (found["8"]["status"], found["9"]["status"]) == ("ok", "failed")
    assert found["9"]["error"] == "WorkerError: its worker exited with status 1"


def test_a_sweep_on_a_local_dask_cluster(flowpart, dask_scheduler):
    done = flowpart(f"sweep -o s.csv -k 8,9 --servers 2 --scheduler {dask_scheduler}")
    assert done.status == 0
    assert rows() == [cells.compute(cell(8)), cells.compute(cell(9))]


def test_the_report_of_a_run_is_self_contained_and_escapes_labels(flowpart):
    Path("t.csv").write_text("src,dst\n<script>,$\\frac$\n$\\frac$,中\n")
    flowpart("run t.csv -k 3 --record <b>.jsonl")
    assert flowpart("report <b>.jsonl -o page.html").status == 0
    page = Path("page.html").read_text()
    assert "<b>" not in page
    links = re.findall(r'(?:src|href)="([^"]*)', page)
    assert all(link.startswith(("data:", "#request=")) for link in links)
    pictures = [
        base64.b64decode(data)
        for data in re.findall(r'src="data:image/svg\+xml;base64,([^"]*)', page)
    ]
    assert len(pictures) == page.count("application/pdf") == 5
    assert not any(b"<script" in picture for picture in pictures)


def test_a_long_run_is_thinned_without_losing_its_peak(flowpart, monkeypatch):
    monkeypatch.setattr(following, "_POINTS", 8)
    ran = flowpart("run", EXAMPLES / "mixed.csv", "-k 32 --servers 8 --json --record r").json
    with open("r", "rb") as stream:
        samples = following.follow(stream).samples
    assert len(samples) <= 18
    assert samples[-1][:3] == (ran["requests"], ran["cost"], ran["best_lower_bound"])
    assert max(sample[3] for sample in samples) == ran["max_load"]


def test_a_forged_record_is_not_reported(flowpart):
    flowpart("run", EXAMPLES / "figure1.csv", "-k 4 --record r")
    Path("r").write_text(Path("r").read_text().replace('"cost":', '"cost":1'))
    done = flowpart("report r")
    assert (done.status, "the end line has cost" in done.err, os.listdir()) == (1, True, ["r"])


def test_a_report_looks_at_every_server_only_a_few_times(flowpart, monkeypatch):
    passes, initial_loads = [], Instance.initial_loads

    class Watched(list):
        def __iter__(self):
            passes.append(len(self))
            return super().__iter__()

    Path("t").write_text("".join(f"{4 * pair} {4 * pair + 2}\n" for pair in range(100)))
    assert flowpart("run t -k 2 --servers 200 --record r --json").json["migrations"] >= 100
    monkeypatch.setattr(Instance, "initial_loads", lambda self: Watched(initial_loads(self)))
    with open("r", "rb") as stream:
        following.follow(stream)
    assert 0 < len(passes) < 10


def test_the_highest_load_of_each_request_is_followed(flowpart):
    flowpart("generate noisy -k 4 --servers 6 --requests 400 -o t.csv")
    flowpart("run t.csv -k 4 --algorithm crep --record r")
    highest = [4]
    with open("r", "rb") as stream:
        verify_entries(
            RecordReader(stream), lambda _, __, replay: highest.append(max(replay.loads))
        )
        stream.seek(0)
        assert [sample[3] for sample in following.follow(stream).samples] == highest
    assert highest != sorted(highest)
