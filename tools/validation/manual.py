"""Writes measured figures and plots into the manual.

A figure stands in a page as <!--name format-->value<!---->.
"""

import re
import sys
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[2]
FIELD = re.compile(r"(<!--([\w.]+) (\S+?)-->)(.*?)<!---->")


def read_page(name: str) -> dict[str, float]:
    """The figures that stand in a page, as rounded there."""
    fields = FIELD.findall((ROOT / "docs" / name).read_text())
    return {key: float(text.replace("%", "e-2")) for _, key, _, text in fields}


def fill_page(name: str, figures: dict[str, Any]) -> None:
    page = ROOT / "docs" / name
    text = page.read_text()
    if missing := [match[2] for match in FIELD.finditer(text) if match[2] not in figures]:
        sys.exit(f"nothing measured {', '.join(missing)}")
    page.write_text(FIELD.sub(lambda m: f"{m[1]}{figures[m[2]]:{m[3]}}<!---->", text))


def save(figure: Figure, name: str) -> None:
    figure.savefig(ROOT / "docs" / "images" / name, dpi=90)
