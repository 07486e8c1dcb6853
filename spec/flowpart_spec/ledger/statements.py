"""Reads ledger.toml, and sums up what its evidence amounts to."""

from collections import Counter
from importlib import resources
from typing import Literal

import msgspec

Status = Literal["holds", "holds, proof repaired", "false as stated", "cited from elsewhere"]
Kind = Literal["smt", "written", "exhaustive", "fuzzed", "counterexample", "test"]
EVIDENCE_KINDS: dict[Kind, str] = {
    "smt": "Z3 proof of the arithmetic, for all sizes",
    "written": "written proof",
    "exhaustive": "exhaustive check",
    "fuzzed": "contract under fuzzing",
    "counterexample": "counterexample",
    "test": "test on chosen inputs",
}


class Evidence(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """`ref` names a Z3 proof, a section of proofs_notes, a model, a claim or a test, by `kind`."""

    kind: Kind
    ref: str
    bounds: str = ""


class Statement(msgspec.Struct, forbid_unknown_fields=True):
    id: str
    kind: Literal["Theorem", "Lemma", "Fact", "Invariant"]
    status: Status
    says: str
    evidence: list[Evidence]
    remark: str = ""


class _Ledger(msgspec.Struct, forbid_unknown_fields=True):
    models: dict[str, str]
    statement: list[Statement]


def ledger() -> list[Statement]:
    source = (resources.files("flowpart_spec.ledger") / "ledger.toml").read_bytes()
    parsed = msgspec.toml.decode(source, type=_Ledger)
    for statement in parsed.statement:
        for evidence in statement.evidence:
            if evidence.kind == "exhaustive":
                evidence.bounds = parsed.models[evidence.ref]
    return parsed.statement


def overview() -> list[str]:
    """What the evidence amounts to, in sentences."""
    statements = ledger()

    def without(*kinds: Kind) -> str:
        ids = [s.id for s in statements if not any(e.kind in kinds for e in s.evidence)]
        return ", ".join(ids) or "none"

    statuses = Counter(statement.status for statement in statements).most_common()
    return [
        f"{len(statements)} statements. " + "; ".join(f"{s}: {n}" for s, n in statuses) + ".",
        "Z3 proves single arithmetic steps for all sizes. The inductions that join them are "
        "written proofs, the paper's or ours, and are not machine-checked.",
        "Resting on the paper's proof beyond the sizes checked exhaustively, and only fuzzed "
        f"there: {without('smt', 'written')}.",
        f"A written proof, and otherwise only fuzzed or tested: {without('smt', 'exhaustive')}.",
        "Only fuzzed, with no exhaustive check: that the code of one-eps and learn, and the "
        "charges of Lemmas 6.9 to 6.11, take the steps that are proved. The adversaries are "
        "checked only on the runs that they make.",
    ]
