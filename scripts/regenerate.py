"""Writes the committed files that are generated: test vectors, JSON Schemas and the ledger page.

Run `python -m scripts.regenerate`. The tests fail if one of them is out of date.
"""

import io
import json
from collections.abc import Iterator
from pathlib import Path

import msgspec

from flowpart import ALGORITHMS, build
from flowpart.files.output import RecordWriter
from flowpart_fuzz.case import Case
from flowpart_fuzz.named_cases import named_cases, vectors
from flowpart_spec.formats import messages, records
from scripts.ledger_page import ledger_page

ROOT = Path(__file__).parent.parent
VECTORS = ROOT / "fuzz" / "flowpart_fuzz" / "vectors"
SCHEMAS = {
    "record-header": records.Header,
    "record-request": records.Entry,
    "record-end": records.End,
    "message-to-subject": messages.Init | messages.Request,
    "message-from-subject": messages.Ready | messages.StepReply | messages.ErrorReply,
}


def reference_record(case: Case) -> bytes:
    algorithm, file = build(case.setup, "full"), io.BytesIO()
    writer = RecordWriter(file, case.setup)
    for pair in case.requests:
        writer.add(pair, algorithm.serve(*pair))
    writer.finish(algorithm.summary())
    return file.getvalue()


def vector_files() -> Iterator[tuple[Path, Case]]:
    for algorithm in ALGORITHMS:
        cases = dict(vectors(algorithm)) | {"figure-1": named_cases(algorithm)["paper/figure-1"]}
        for name, case in cases.items():
            yield VECTORS / algorithm / f"{name}.jsonl", case


def documents() -> Iterator[tuple[Path, bytes]]:
    for name, kind in SCHEMAS.items():
        dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
        text = json.dumps(dialect | msgspec.json.schema(kind), indent=2) + "\n"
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
