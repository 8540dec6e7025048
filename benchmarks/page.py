"""Markdown tables, and their places in the page on performance."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def figure(value: float) -> str:
    """Three digits, and never an exponent."""
    return f"{float(f'{value:.3g}'):,.10f}".rstrip("0").rstrip(".")


def size(count: float) -> str:
    return f"{figure(count / 2**20)} MiB" if count >= 2**20 else f"{figure(count / 2**10)} KiB"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{found[1] if found else platform.machine()}, {os.cpu_count()} cores"


def write(page: Path, sections: dict[str, str]) -> None:
    """Replaces what stands between `<!-- name -->` and `<!-- end -->` for each section."""
    text = page.read_text()
    for name, body in sections.items():
        start = text.index(f"<!-- {name} -->\n") + len(f"<!-- {name} -->\n")
        text = text[:start] + body + "\n" + text[text.index("<!-- end -->", start) :]
    draft = page.with_name(page.name + ".new")
    draft.write_text(text)
    draft.replace(page)
