"""Writes the committed files that are generated: test vectors, JSON Schemas and the ledger page.

Run `python -m scripts.regenerate`. The tests fail if one of them is out of date.
"""

import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec

from flowpart import build
from flowpart.files.results.output import write_record
from flowpart_fuzz.conformance.named_cases import PRICED, named_cases, vectors
from flowpart_fuzz.harness.case import Case
from flowpart_spec.certificates.fans import Fan
from flowpart_spec.checking import proofs
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.exact import NUMBER
from flowpart_spec.formats import messages, records
from flowpart_spec.limits import MAX_CAPACITY, MAX_MIGRATION_COST, MAX_PROCESSES, MAX_SERVERS
from scripts.ledger_page import ledger_page

ROOT = Path(__file__).parent.parent
VECTORS = ROOT / "fuzz" / "flowpart_fuzz" / "vectors"
SCHEMAS = {
    "record-header": records.Header,
    "record-request": records.Entry,
    "record-request-of-a-variant": records.VariantEntry,
    "record-end": records.End,
    "certificate-header": proofs.CertificateHeader,
    "certificate-fan": Fan,
    "certificate-end": proofs.CertificateEnd,
    "message-to-subject": messages.Init | messages.Request,
    "message-from-subject": messages.Ready | messages.StepReply | messages.ErrorReply,
}


def reference_record(case: Case) -> bytes:
    algorithm, file = build(case.setup, "full"), io.BytesIO()
    steps = [algorithm.serve(*pair) for pair in case.requests]
    write_record(file, case.setup, case.requests, steps, algorithm.summary())
    return file.getvalue()


def vector_files() -> Iterator[tuple[Path, Case]]:
    for algorithm in DESCRIPTIONS:
        cases = dict(vectors(algorithm)) | {"figure-1": named_cases(algorithm)["paper/figure-1"]}
        for name, case in cases.items():
            yield VECTORS / algorithm / f"{name}.jsonl", case
        for name, case in vectors(algorithm + PRICED):
            yield VECTORS / (algorithm + PRICED) / f"{name}.jsonl", case


def _narrowed(schema: dict[str, Any]) -> dict[str, Any]:
    """With what the checkers ask of a single line, beyond its types."""
    process = {"type": "integer", "minimum": 0, "maximum": MAX_PROCESSES - 1}
    server = {"type": "integer", "minimum": 0, "maximum": MAX_SERVERS - 1}
    more: dict[str, dict[str, Any]] = {
        "algorithm": {"minLength": 1},
        "k": {"maximum": MAX_CAPACITY},
        "servers": {"maximum": MAX_SERVERS},
        "epsilon": {"pattern": rf"^\s*(?=[0.]*[1-9])({NUMBER.pattern})\s*$"},
        "home": {"items": server},
        "process_names": {"uniqueItems": True},
        "pair": {"prefixItems": [process, process]},
        "start": process,
        "crossings": {
            "items": {"type": "integer", "minimum": 1},
            "minItems": 1,
            "uniqueItems": True,
        },
        "end": {"const": True},
    }
    for name, definition in schema["$defs"].items():
        for key, fields in definition["properties"].items():
            fields |= more.get(key, {})
            if key == "moves":
                fields["items"]["prefixItems"] = [process, server]
            if key in ("moves", "paths"):
                fields["type"] = ["array", "null"]
        price = {"type": "integer", "minimum": 1, "maximum": MAX_MIGRATION_COST}
        if name == "Init":
            definition["properties"]["migration_cost"] = price
        if name == "Header":
            definition["if"] = {"properties": {"version": {"minimum": 2}}}
            definition["then"] = {
                "required": ["migration_cost"],
                "properties": {"migration_cost": price},
            }
        if name in ("Header", "Init"):
            own: dict[str, Any] = {
                "required": ["load_limit"],
                "properties": {"load_limit": {"type": "integer"}},
            }
            built_in = {"enum": list(DESCRIPTIONS)}
            own["properties"]["algorithm"] = {"not": built_in}
            definition["anyOf"] = [{"properties": {"algorithm": built_in}}, own]
    return schema


def documents() -> Iterator[tuple[Path, bytes]]:
    for name, kind in SCHEMAS.items():
        dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
        text = json.dumps(dialect | _narrowed(msgspec.json.schema(kind)), indent=2) + "\n"
        yield ROOT / "spec" / "schemas" / f"{name}.schema.json", text.encode()
    yield ROOT / "proofs_notes" / "claims.md", ledger_page().encode()


def main() -> None:
    generated = [(path, reference_record(case)) for path, case in vector_files()]
    for path, contents in [*generated, *documents()]:
        if not path.exists() or path.read_bytes() != contents:
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(contents)
            print(f"wrote {path.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
