#!/usr/bin/env python3
"""Makes the manual's tables from the measured figures; docs/data/README.md has the format."""

import json
import math
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parents[2] / "docs"
TABLE = re.compile(r"(?:^\|.*\n)+", re.MULTILINE)
FIELD = re.compile(r"\{([\w.]+)(?: (/|vs) ([\w.]+))?(?::([^{}]*))?\}")

Figures = dict[str, Any]


def header(table: str) -> str:
    return table.partition("\n")[0]


def stored(value: Any) -> Any:
    """Text as it is, a number to six digits, and None for what is undefined."""
    if value is None or isinstance(value, str):
        return value
    return float(f"{value:.6g}") if math.isfinite(value) else None


def cell(field: re.Match[str], figures: Figures) -> str:
    name, operator, other, form = field.groups()
    if any(key not in figures for key in (name, other) if key):
        return "not measured"
    value = figures[name]
    if value is None or (operator and not figures[other]):
        return "undefined"
    if operator:
        value = value / figures[other] - (operator == "vs")
    return format(value, form or "")


class Page:
    """docs/evidence/NAME.md, made from docs/data/NAME.json and NAME.tables.txt."""

    def __init__(self, name: str, docs: Path = DOCS) -> None:
        self.path = docs / "evidence" / f"{name}.md"
        self.data = docs / "data" / f"{name}.json"
        self.layout = docs / "data" / f"{name}.tables.txt"
        self.tables = TABLE.findall(self.layout.read_text("utf-8").rstrip("\n") + "\n")
        self.figures: Figures = json.loads(self.data.read_text("utf-8"))
        fields = FIELD.finditer("".join(self.tables))
        self.names = {name for field in fields for name in field.group(1, 3) if name}

    def text(self) -> str:
        """The page as it should be. A table is found in it by its header row."""
        text = self.path.read_text("utf-8")
        wanted = {header(table): table for table in self.tables}
        for headers, path in ((self.tables, self.layout), (TABLE.findall(text), self.path)):
            for row in wanted:
                if (count := list(map(header, headers)).count(row)) != 1:
                    sys.exit(f"{path} must have one table with this header, not {count}:\n{row}")

        def filled(table: re.Match[str]) -> str:
            layout = wanted.get(header(table[0]))
            return FIELD.sub(lambda f: cell(f, self.figures), layout) if layout else table[0]

        return TABLE.sub(filled, text)

    def update(self, measured: Mapping[str, Any]) -> None:
        """Takes the measured figures that the tables use, keeps the rest, and writes both files."""
        fresh = {name: stored(measured[name]) for name in self.names & measured.keys()}
        kept = {name: self.figures[name] for name in self.names & self.figures.keys()}
        self.figures = dict(sorted((kept | fresh).items()))
        text = self.text()
        self.data.write_text(json.dumps(self.figures, indent=0) + "\n", "utf-8")
        self.path.write_text(text, "utf-8")
        print(f"{self.path.name}: {len(fresh)} of {len(self.names)} figures are new")
        if missing := sorted(self.names - self.figures.keys()):
            print(f"Never measured: {', '.join(missing)}")


def pages(docs: Path = DOCS) -> list[Page]:
    return [Page(path.stem, docs) for path in sorted(docs.glob("data/*.json"))]


def save(figure: Any, name: str, docs: Path = DOCS) -> None:
    figure.savefig(docs / "images" / name, dpi=90)


if __name__ == "__main__":
    for page in pages():
        page.update({})
