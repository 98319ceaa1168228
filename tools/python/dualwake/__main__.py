"""`dualwake plot`"""

import argparse
import re
import sys
import warnings

from dualwake import Convergence, ModelRun, ResultError, Run, Scan, UnfinishedWarning, load
from dualwake.figures import draw_all
from dualwake.figures.source import Choices
from dualwake.run import steps_in

EXAMPLES = """examples:
  dualwake plot runs/dla
  dualwake plot runs/dual runs/yee            each, and then all overlaid
  dualwake plot runs/dla --wavelength 735nm --waist 3.55um
"""


def microns(text: str) -> float:
    match = re.fullmatch(r"\s*([\d.]+(?:[eE][-+]?\d+)?)\s*(nm|um|\u00b5m|\u03bcm|mm)\s*", text)
    if not match or not float(match[1]) > 0:
        raise argparse.ArgumentTypeError(f"expected a length such as 3.5um or 735nm, found {text}")
    return float(match[1]) * {"nm": 1e-3, "mm": 1e3}.get(match[2], 1.0)


def load_all(folders: list[str]) -> list[Run | ModelRun | Scan | Convergence]:
    """With one line for each that is not final."""
    results = []
    with warnings.catch_warnings(action="ignore", category=UnfinishedWarning):
        for folder in folders:
            results.append(result := load(folder))
            if isinstance(result, Scan) and steps_in(result.folder / "openpmd"):
                results.append(Run(folder))
    for result in results:
        if result.caveat:
            print(f"dualwake: warning: {result.caveat.line(result.folder)}", file=sys.stderr)
    return results


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="dualwake plot",
        description="Draws the results of any command into DIR/figures, as PNG and PDF.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("folders", nargs="+", metavar="DIR")
    parser.add_argument("--species", help="the beam [the species that records work]")
    parser.add_argument("--step", type=int, help="the output step [the last]")
    parser.add_argument("--wavelength", type=microns, help="near the beam, for f [measured]")
    parser.add_argument("--waist", type=microns, help="near the beam, for f [measured]")
    parser.add_argument("--only", action="append", metavar="NAME", help="draw only this figure")
    options = parser.parse_args()
    choices = Choices(options.species, options.step, options.wavelength, options.waist)
    try:
        draw_all(load_all(options.folders), choices, options.only)
    except (ResultError, OSError) as error:
        print(f"dualwake: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ResultError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
