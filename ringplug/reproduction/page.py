"""The one HTML page of a reproduction."""

from collections.abc import Iterator, Mapping
from html import escape
from urllib.parse import quote

from ringplug.catalogue.papers import Exhibit, Paper
from ringplug.reproduction.findings import (
    KNOWN,
    QUICK,
    UNJUDGED,
    Comparison,
    Finding,
    as_text,
    count_of,
)

_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em }
h2 { font-size: 1.15em; border-top: 1px solid #ccc; padding-top: 1em }
img { max-width: 100% } nav a { margin-right: .7em; white-space: nowrap }
table { border-collapse: collapse; margin: .7em 0 }
th, td { text-align: left; vertical-align: top; padding: .2em 1.2em .2em 0 }
th { border-bottom: 1px solid #999 } td:nth-child(2), td:nth-child(3) { white-space: nowrap }
.notice { background: #fff3cd; padding: .6em 1em } .aside { color: #555 }
"""


def page(paper: Paper, findings: Mapping[str, Finding], quick: bool) -> str:
    links = (f'<a href="#{quote(each.key)}">{escape(each.name)}</a>' for each in paper.exhibits)
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>{escape(paper.name)}</title>\n<style>{_STYLE}</style>",
        f"<h1>{escape(paper.reference.title)}</h1>",
        _paragraph(f"{paper.reference} Computed again with ringplug."),
        _paragraph(QUICK, "notice") if quick else _paragraph(count_of(findings.values())),
        f"<nav>{' '.join(links)}</nav>",
    ]
    for exhibit in paper.exhibits:
        parts.append(f'<h2 id="{escape(exhibit.key)}">{escape(exhibit.name)}</h2>')
        parts += [_paragraph(exhibit.caption), *_section(paper, exhibit, findings.get(exhibit.key))]
    return "\n".join([*parts, "</html>\n"])


def _section(paper: Paper, exhibit: Exhibit, finding: Finding | None) -> Iterator[str]:
    if exhibit.reason:
        yield _paragraph(f"This is no computation: it is {exhibit.reason}.", "aside")
    elif finding is None:
        yield _paragraph(f"Not run yet: ringplug reproduce {paper.name} {exhibit.key}", "aside")
    else:
        yield from [_paragraph(finding.error, "notice")] * bool(finding.error)
        yield from (_paragraph(f"A case warned: {each}", "notice") for each in finding.warnings)
        for path in finding.figures:
            yield f'<img src="{quote(path.name)}" alt="{escape(exhibit.name)}">'
        if finding.comparisons:
            yield "<table>\n<tr><th></th><th>Published</th><th>ringplug</th><th>Verdict</th></tr>"
            yield from map(_row, finding.comparisons)
            yield "</table>"


def _row(each: Comparison) -> str:
    claim = each.claim
    published = as_text(claim.published) + f" ± {as_text(claim.tolerance)}" * bool(claim.tolerance)
    explained = claim.why and each.verdict in (KNOWN, UNJUDGED)
    verdict = f"{each.verdict}. {claim.why}" if explained else each.verdict
    cells = (claim.what, published, as_text(each.ours), verdict)
    return f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"


def _paragraph(text: str, kind: str = "text") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'
