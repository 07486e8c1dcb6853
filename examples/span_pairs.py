"""Turns the spans of distributed traces into requests between services.

    python examples/span_pairs.py jaeger.json > calls.csv
    python examples/span_pairs.py spans.csv SpanID ParentID Service > calls.csv

The first form reads Jaeger's JSON export. The second reads any CSV file of spans, given the columns
of a span's identifier, of its parent's and of its service, and optionally of its trace's. Each span
whose parent is in the file gives one request, from the parent's service to its own, in file order.
"""

import csv
import json
import sys
from collections.abc import Iterator

# A span's identifier, its parent's and its service. An identifier includes that of the trace.
Span = tuple[tuple[str, str], tuple[str, str] | None, str]


def of_jaeger(path: str) -> Iterator[Span]:
    with open(path, "rb") as file:
        document = json.load(file)
    for trace in document.get("data", [document]):
        for span in trace["spans"]:
            references = span.get("references") or []
            parents = [(r.get("traceID", span["traceID"]), r["spanID"]) for r in references]
            process = span.get("process") or trace["processes"][span["processID"]]
            yield (
                (span["traceID"], span["spanID"]),
                next(iter(parents), None),
                process["serviceName"],
            )


def of_table(path: str, span: str, parent: str, service: str, trace: str = "") -> Iterator[Span]:
    with open(path, newline="", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            within = row[trace] if trace else ""
            yield (within, row[span]), (within, row[parent]), row[service]


def main(arguments: list[str]) -> None:
    if len(arguments) not in (1, 4, 5):
        sys.exit(__doc__)
    try:
        spans = list(of_table(*arguments) if arguments[1:] else of_jaeger(*arguments))
    except (OSError, ValueError, KeyError, AttributeError) as error:
        sys.exit(f"cannot read the spans of {arguments[0]}: {error!r}\n\n{__doc__}")
    service_of = {span: service for span, _, service in spans}
    pairs = [(service_of[parent], service) for _, parent, service in spans if parent in service_of]
    csv.writer(sys.stdout, lineterminator="\n").writerows([("src", "dst"), *pairs])
    print(f"{len(spans) - len(pairs)} of {len(spans)} spans have no parent", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])
