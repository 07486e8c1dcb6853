"""The ledger as the Markdown page proofs_notes/claims.md."""

from flowpart_spec.ledger.statements import Evidence, Statement, ledger, overview


def _evidence(statement: Statement, evidence: Evidence) -> str:
    ref = f"[{evidence.ref}]({evidence.ref})" if evidence.kind == "written" else f"`{evidence.ref}`"
    bounds = f" ({evidence.bounds})" if evidence.bounds else ""
    return f"- {statement.title_of(evidence)}: {ref}{bounds}"


def ledger_page() -> str:
    statements = ledger()
    lines = [
        "# The ledger",
        "",
        "Every numbered statement of *Tight Bounds for Online Balanced Partitioning in the "
        "Generalized Learning Model*, restated, with what is known about it. "
        "[What is checked and how](../docs/checking.md) says how to rerun each kind of evidence. "
        "This page is generated from `spec/flowpart_spec/ledger/ledger.toml` by "
        "`python -m scripts.regenerate`.",
        "",
        *(f"- {line}" for line in overview()),
        "",
        "| statement | status | evidence for it, or for its repaired form |",
        "|---|---|---|",
    ]
    for s in statements:
        anchor = f"{s.kind}-{s.id}".lower().replace(".", "")
        lines.append(f"| [{s.kind} {s.id}](#{anchor}) | {s.status} | {s.support()} |")
    for s in statements:
        lines += [
            "",
            f"## {s.kind} {s.id}",
            "",
            s.says,
            "",
            f"**Status: {s.status}.** {s.remark}".strip(),
            "",
        ]
        lines += (_evidence(s, evidence) for evidence in s.evidence)
    return "\n".join(lines) + "\n"
