"""Finds a short case for each branch that no test vector covers yet, and stores it as a vector.

Run `python -m scripts.find_vectors` after adding a branch.
"""

from functools import partial

from flowpart import ALGORITHMS, build
from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.branches import branches_of, branches_of_a_program
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import Session, SubjectUnderTest
from flowpart_fuzz.harness.shrink import minimise
from flowpart_fuzz.plans import PLANS
from flowpart_spec.description import DESCRIPTIONS
from scripts.regenerate import VECTORS, reference_record

# For each branch, the algorithm whose vector shows it. That is the first one that can take
# it, unless another lends it its vectors. A branch of a subroutine alone is not in the protocol.
OWNERS = {
    branch: name
    for name in reversed(ALGORITHMS)
    for branch in branches_of(name)
    if not any(branch in branches_of(lender) for lender in PLANS[name].borrows)
}
_UNCHECKED = SubjectUnderTest(partial(build, check="off"), is_ours=True)
_EXAMPLES = 1500
_CANDIDATES = 6


def vector_name(branch: str) -> str:
    return branch.replace(".", "-").replace("_", "-")


def _reaches(branch: str, case: Case) -> tuple[Case, Case] | None:
    session = Session(_UNCHECKED, case.setup)
    for done, (u, v) in enumerate(case.requests, 1):
        session.serve(u, v)
        if session.branches()[branch]:
            prefix = Case(case.setup, case.requests[:done])
            return prefix, prefix
    return None


def _size(case: Case) -> tuple[int, int]:
    return len(case.requests), case.setup.instance.processes


def find(algorithm: str, branches: list[str]) -> None:
    found: dict[str, dict[object, Case]] = {branch: {} for branch in branches}

    def watch(session: Session) -> None:
        for branch in found.keys() & session.branches().keys():
            found[branch].setdefault(session.setup, Case(session.setup, tuple(session.requests)))

    if failure := find_failure(algorithm, _UNCHECKED, 0, _EXAMPLES, watch=watch):
        raise failure
    for branch, cases in found.items():
        if not cases:
            raise SystemExit(f"the machines did not reach {branch}")
        candidates = sorted(cases.values(), key=_size)[:_CANDIDATES]
        best = min((minimise(c, c, partial(_reaches, branch), 20) for c in candidates), key=_size)
        path = VECTORS / algorithm / f"{vector_name(branch)}.jsonl"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(reference_record(best))
        print(f"{path.name}: {len(best.requests)} requests")


def main() -> None:
    missing: dict[str, list[str]] = {}
    # A subroutine is ported by itself, so it has vectors of its own.
    alone = [
        (b, n) for n, d in DESCRIPTIONS.items() if d.is_subroutine for b in branches_of_a_program(n)
    ]
    for branch, algorithm in (*sorted(OWNERS.items()), *alone):
        if not (VECTORS / algorithm / f"{vector_name(branch)}.jsonl").exists():
            missing.setdefault(algorithm, []).append(branch)
    for algorithm, branches in missing.items():
        find(algorithm, branches)


if __name__ == "__main__":
    main()
