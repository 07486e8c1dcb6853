"""The HTML page. It loads nothing, runs no script but the player's, and escapes all text."""

from base64 import b64encode
from collections.abc import Collection, Mapping, Sequence
from hashlib import sha256
from html import escape
from typing import NamedTuple

from flowpart._version import VERSION
from flowpart.pages.chart import Chart

_MAX_ROWS = 2000
_LONG_CELL = 30
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       margin: 1rem 0 2rem; padding: 0 1rem; }
body > * { max-width: 56rem; margin-inline: auto !important; overflow-wrap: break-word; }
h1 { margin-block: 0; font-size: 1.5rem; overflow-wrap: anywhere; }
#answer { margin-block: .2rem; font-weight: 600; } .lead { margin-block: .2rem .5rem; }
h2 { margin: 2.2rem 0 .4rem; font-size: 1.2rem; }
figure { margin: 0; } img { width: 100%; height: auto; }
figcaption, .lead, footer { color: #555; } a { color: #0072b2; } footer { margin-top: 2rem; }
/* A table may take the whole window, and scrolls only if that is too narrow. */
.scroll { width: fit-content; min-width: min(56rem, 100%); max-width: 100%;
          overflow-x: auto; margin-top: 1.2rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .2rem 1rem .2rem 0; border-bottom: 1px solid #ddd; }
td:not(.rows td) { overflow-wrap: anywhere; }
.rows { font-size: .8rem; } .rows th, .rows td { padding-right: .6rem; }
.rows th { vertical-align: bottom; }
.rows td { white-space: nowrap; vertical-align: top; }
.rows div { white-space: normal; overflow-wrap: anywhere; min-width: 7rem; }
.rows .remark { color: #555; padding: 0 0 .2rem 1.5rem; } .remark div { contain: inline-size; }
tr:has(+ tr > .remark) > td { border-bottom: none; }
@media (max-width: 48rem) { body { font-size: .9rem; } }
@media print { .scroll { overflow: visible; }
               .rows td, .rows th { white-space: normal; overflow-wrap: anywhere; } }
"""


class Interactive(NamedTuple):
    """A section that opens the page, with a style sheet and a script of its own."""

    html: str = ""
    style: str = ""
    script: str = ""


class Html(str):
    """Words with markup, in which all text is escaped already."""


def text(words: str) -> str:
    return words if isinstance(words, Html) else escape(words)


def paragraph(words: str) -> str:
    return f"<p>{text(words)}</p>"


def facts_table(facts: Mapping[str, str]) -> str:
    rows = (
        f'<tr><th scope="row">{escape(n)}</th><td>{text(v)}</td></tr>' for n, v in facts.items()
    )
    return f'<div class="scroll"><table>{"".join(rows)}</table></div>'


def rows_table(
    title: str,
    rows: Sequence[Mapping[str, str]],
    settings: Collection[str] = (),
    remarks: Collection[str] = (),
    note: str = "",
) -> str:
    """A table that keeps narrow enough to be seen whole.

    Empty columns are left out. Any of `settings` that all rows share stands once above the table,
    and the columns of `remarks` stand in a line under each row.
    """
    filled = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    shared = [n for n in filled if n in settings and all(row[n] == rows[0][n] for row in rows)]
    below = [name for name in filled if name in remarks and name not in shared]
    columns = [name for name in filled if name not in (*shared, *below)]
    lines = ["".join(f'<th scope="col">{_heading(name)}</th>' for name in columns)]
    for row in rows[:_MAX_ROWS]:
        lines.append("".join(_cell(row[name]) for name in columns))
        if remark := _in_words(row, below):
            lines.append(f'<td class="remark" colspan="{len(columns)}"><div>{remark}</div></td>')
    notes = [f"The first {_MAX_ROWS:,} of {len(rows):,} rows."] * (len(rows) > _MAX_ROWS)
    notes += [f"In every row: {_in_words(rows[0], shared)}."] if shared else []
    above = "".join(f"<p>{words}</p>" for words in (*notes, escape(note)) if words)
    table = f'<table class="rows">{"".join(f"<tr>{line}</tr>" for line in lines)}</table>'
    return f'<h2>{title}</h2>{above}<div class="scroll" tabindex="0">{table}</div>'


def _heading(column: str) -> str:
    return escape(column.replace("_", " "))


def _in_words(row: Mapping[str, str], columns: Sequence[str]) -> str:
    return "; ".join(f"{_heading(name)} {escape(row[name])}" for name in columns if row[name])


def _cell(text: str) -> str:
    """A long text is wrapped, so that it does not push the other columns out of sight."""
    inside = escape(text)
    return f"<td><div>{inside}</div></td>" if len(text) > _LONG_CELL else f"<td>{inside}</td>"


def _figure(chart: Chart, exported: Mapping[str, bytes]) -> str:
    svg = f"data:image/svg+xml;base64,{b64encode(exported[f'{chart.name}.svg']).decode()}"
    pdf = f"data:application/pdf;base64,{b64encode(exported[f'{chart.name}.pdf']).decode()}"
    name, title = escape(chart.name), escape(chart.title)
    return (
        f'<h2>{title}</h2><figure><img alt="{title}" src="{svg}">'
        f"<figcaption>{escape(chart.caption)} Save as "
        f'<a download="{name}.svg" href="{svg}">SVG</a> or '
        f'<a download="{name}.pdf" href="{pdf}">PDF</a>.</figcaption></figure>'
    )


def _policy(script: str) -> str:
    """Has the browser refuse every connection, and every script but this one."""
    digest = b64encode(sha256(script.encode()).digest()).decode()
    allowed = f"; script-src 'sha256-{digest}'" if script else ""
    return f"default-src 'none'; img-src data:; style-src 'unsafe-inline'{allowed}"


def title_element(title: str) -> str:
    return f"<title>{escape(title)} · flowpart</title>"


class Page(NamedTuple):
    """The parts of one page."""

    title: str
    answer: str  # to the reader's first question
    lead: str
    table: str
    charts: Sequence[Chart]
    table_first: bool
    opening: Interactive = Interactive()

    def exported(self) -> dict[str, bytes]:
        """Each figure as SVG and as PDF, by the name of its file."""
        return {f"{c.name}.{end}": c.exported(end) for c in self.charts for end in ("svg", "pdf")}

    def html(self, exported: Mapping[str, bytes]) -> bytes:
        title, answer, lead, table, charts, table_first, opening = self
        figures = "\n".join(_figure(chart, exported) for chart in charts)
        body = f"{table}\n{figures}" if table_first else f"{figures}\n{table}"
        script = f"<script>{opening.script}</script>" if opening.script else ""
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            f'<meta http-equiv="Content-Security-Policy" content="{_policy(opening.script)}">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"{title_element(title)}<style>{_STYLE}{opening.style}</style></head>\n"
            f'<body><h1>{escape(title)}</h1><p id="answer">{escape(answer)}</p>\n'
            f'<p class="lead">{text(lead)}</p>\n'
            f"{opening.html}{body}\n"
            f"<footer>Written by flowpart {VERSION}.</footer>{script}</body></html>\n"
        ).encode(errors="replace")
