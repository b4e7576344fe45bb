"""Tables for a notebook."""

from collections.abc import Iterable
from html import escape


def html_table(caption: str, header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(each))}</{tag}>' for each in cells)}</tr>"

    body = "".join(line("td", each) for each in rows)
    return f"<table><caption>{escape(caption)}</caption>{line('th', header)}{body}</table>"
