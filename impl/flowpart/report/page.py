"""The HTML page. It has no script and loads nothing, and all text in it is escaped."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape

from flowpart._version import VERSION
from flowpart.report.chart import Chart

_MAX_ROWS = 2000
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; overflow-wrap: anywhere; }
h2 { margin: 2.2rem 0 .4rem; font-size: 1.2rem; }
figure { margin: 0; } img { width: 100%; height: auto; }
figcaption, .lead, footer { color: #555; } a { color: #0072b2; } footer { margin-top: 2rem; }
.scroll { overflow-x: auto; margin-top: 1.2rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .2rem 1rem .2rem 0; border-bottom: 1px solid #ddd; }
.rows { font-size: .8rem; white-space: nowrap; }
"""


def facts_table(facts: Mapping[str, str]) -> str:
    rows = (
        f'<tr><th scope="row">{escape(n)}</th><td>{escape(v)}</td></tr>' for n, v in facts.items()
    )
    return f'<div class="scroll"><table>{"".join(rows)}</table></div>'


def rows_table(title: str, rows: Sequence[Mapping[str, str]]) -> str:
    columns = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(row[name])}</td>' for name in columns)}</tr>"
        for row in rows[:_MAX_ROWS]
    )
    more = f"<p>The first {_MAX_ROWS:,} of {len(rows):,} rows.</p>" if len(rows) > _MAX_ROWS else ""
    table = f'<table class="rows"><tr>{head}</tr>{body}</table>'
    return f'<h2>{title}</h2>{more}<div class="scroll">{table}</div>'


def _figure(chart: Chart) -> str:
    svg = f"data:image/svg+xml;base64,{b64encode(chart.svg).decode()}"
    pdf = f"data:application/pdf;base64,{b64encode(chart.pdf).decode()}"
    name, title = escape(chart.name), escape(chart.title)
    return (
        f'<h2>{title}</h2><figure><img alt="{title}" src="{svg}">'
        f"<figcaption>{escape(chart.caption)} Save as "
        f'<a download="{name}.svg" href="{svg}">SVG</a> or '
        f'<a download="{name}.pdf" href="{pdf}">PDF</a>.</figcaption></figure>'
    )


def render(title: str, lead: str, table: str, charts: Sequence[Chart], table_first: bool) -> bytes:
    figures = "\n".join(map(_figure, charts))
    body = f"{table}\n{figures}" if table_first else f"{figures}\n{table}"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)} · flowpart</title><style>{_STYLE}</style></head>\n"
        f'<body><h1>{escape(title)}</h1><p class="lead">{escape(lead)}</p>\n{body}\n'
        f"<footer>Written by flowpart {VERSION}.</footer></body></html>\n"
    ).encode(errors="replace")
