"""Puts the figures that test_error_bars.py reported into docs/convergence.md and its data."""

import sys
from pathlib import Path

from manual import Page
from update_page import read_figures

if __name__ == "__main__":
    Page("convergence").update(read_figures(Path(sys.argv[1])))
