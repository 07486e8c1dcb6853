"""The generated files are current, and agree with the protocol page and with each other."""

import io
import json
import re

import pytest

from flowpart import build, verify
from flowpart_fuzz.conformance.named_cases import vectors
from flowpart_fuzz.harness.branches import BRANCHES, branches_of_a_program
from flowpart_fuzz.harness.session import Session, SubjectUnderTest, run_case
from flowpart_fuzz.subjects.answering import answer_all
from scripts import regenerate
from scripts.find_vectors import OWNERS, vector_name
from tests.support import ROOT, play
from tests.support.documents import validator


def test_the_dialogue_on_the_protocol_page_is_true_and_fits_the_schemas():
    page = (ROOT / "docs/protocol.md").read_text()
    sent, received = (re.findall(f"^{mark} (.*)", page, re.M) for mark in "><")
    sink = io.BytesIO()
    assert answer_all(io.BytesIO("\n".join(sent).encode()), sink, build) == 0
    assert sink.getvalue().decode().split() == received
    assert all(validator("message-to-subject").is_valid(json.loads(line)) for line in sent)
    assert all(validator("message-from-subject").is_valid(json.loads(line)) for line in received)
    assert not validator("message-from-subject").is_valid({"type": "step", "moves": [[1]]})


def test_the_vectors_are_current_valid_and_cover_every_branch():
    reached, schemas = set(), [validator(f"record-{line}") for line in ("header", "request", "end")]
    for path, case in regenerate.vector_files():
        stored = path.read_bytes()
        assert verify(io.BytesIO(stored)).requests == len(case.requests)
        header, *entries, end = map(json.loads, stored.splitlines())
        assert schemas[0].is_valid(header)
        assert all(map(schemas[1].is_valid, entries))
        assert schemas[2].is_valid(end)
        # From a solver's first choice on, another version of HiGHS may differ.
        algorithm, decided = build(case.setup), 1
        for pair in case.requests:
            play(algorithm, [pair])
            decided += algorithm.moves_are_documented
        lines = None if algorithm.moves_are_documented else decided
        assert (
            regenerate.reference_record(case).splitlines()[:lines] == stored.splitlines()[:lines]
        ), path
        reached.update(run_case(SubjectUnderTest(build, is_ours=True), case).branches())
    assert reached == OWNERS.keys() == BRANCHES.keys() - {"flow.stop"}


def test_the_schemas_and_the_ledger_page_are_current():
    stale = [
        path.name for path, contents in regenerate.documents() if path.read_bytes() != contents
    ]
    assert not stale, "run python -m scripts.regenerate"


@pytest.mark.parametrize(
    ("branch", "algorithm"),
    [*sorted(OWNERS.items()), *((branch, "flow") for branch in branches_of_a_program("flow"))],
)
def test_a_branch_is_counted_at_the_last_request_of_its_vector_only(branch, algorithm):
    case = dict(vectors(algorithm))[vector_name(branch)]
    # Only LEARN's branches need a look inside the subject.
    session = Session(SubjectUnderTest(build, is_ours=branch.startswith("learn.")), case.setup)
    play(session, case.requests[:-1])
    assert session.branches()[branch] == 0
    play(session, case.requests[-1:])
    assert session.branches()[branch] == 1
