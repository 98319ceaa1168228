"""Tests the properties on drawn decks, seed after seed, and keeps the decks that fail."""

import argparse
import itertools
import os
import shutil
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple

from drawn.properties import OF_SMALL_DECKS, PROPERTIES
from drawn.trial import Failure, Refusal, Trial

from harness import PROGRAM

# A stage costs as much as so many small decks. This shares no factor with the number of kinds.
SEEDS_PER_STAGE = 7
COLUMNS = ("decks", "boosted", "refusals", "failures", "core-seconds")


class Outcome(NamedTuple):
    name: str
    seed: int
    counts: Counter
    message: str


def core_seconds():
    """Of this process, and of the children that have ended."""
    return sum(os.times()[:4])


def try_property(name, seed, keep):
    began, counts, message = core_seconds(), Counter(decks=1), ""
    with tempfile.TemporaryDirectory(prefix="drawn-") as folder:
        trial = Trial(Path(folder))
        try:
            PROPERTIES[name](trial, seed)
        except Refusal:
            counts["refusals"] = 1
        except Exception as error:  # such as a file that cannot be read, or a run that hangs
            counts["failures"] = 1
            message = str(error) if isinstance(error, Failure) else repr(error)
            kept = keep / f"{name}-{seed}"
            kept.mkdir(parents=True, exist_ok=True)
            for deck in trial.folder.glob("*.toml"):
                shutil.copy(deck, kept)
            (kept / "failure.txt").write_text(message + "\n")
    counts.update({"boosted": int(trial.is_boosted), "core-seconds": core_seconds() - began})
    return Outcome(name, seed, counts, message)


def tasks(options):
    if options.seed:
        yield from itertools.product(options.seed, options.only or PROPERTIES)
        return
    end = time.monotonic() + 60 * options.minutes
    for seed in itertools.count(options.first_seed):
        usual = OF_SMALL_DECKS if seed % SEEDS_PER_STAGE else PROPERTIES
        for name in options.only or usual:
            if time.monotonic() > end:
                return
            yield seed, name


def outcomes(options):
    with ProcessPoolExecutor(options.jobs) as pool:
        waiting, running = tasks(options), set()
        while True:
            for seed, name in itertools.islice(waiting, options.jobs - len(running)):
                running.add(pool.submit(try_property, name, seed, options.keep))
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


def read_options():
    parser = argparse.ArgumentParser(prog="tools/draw-decks", description=__doc__)
    add = parser.add_argument
    add("--minutes", type=float, default=5, help="of wall time, after which no more start (5)")
    add("--first-seed", type=int, default=1000, metavar="N", help="where to begin (1000)")
    add("--seed", type=int, action="append", metavar="N", help="only this one; may be repeated")
    add("--jobs", type=int, default=1, help="decks at a time (1)")
    add("--only", choices=PROPERTIES, action="append", help="this property; may be repeated")
    add("--keep", type=Path, default=Path("runs/drawn"), metavar="DIR", help="for failing decks")
    options = parser.parse_args()
    if options.jobs < 1 or not options.minutes > 0:
        parser.error("--jobs and --minutes must be above 0")
    if not PROGRAM.is_file():
        parser.error(f"{PROGRAM} is missing; build it, or set DUALWAKE_PROGRAM")
    return options


def main():
    options = read_options()
    totals, seeds, interrupted = defaultdict(Counter), set(), False
    try:
        for name, seed, counts, message in outcomes(options):
            totals[name].update(counts)
            seeds.add(seed)
            if counts["failures"]:
                print(f"--seed {seed} --only {name}: {message}", flush=True)
    except KeyboardInterrupt:
        interrupted = True
    totals["all"] = sum(totals.values(), Counter())
    print(f"\n{'property':10}" + "".join(f"{column:>14}" for column in COLUMNS))
    for name, counts in totals.items():
        print(f"{name:10}" + "".join(f"{counts[column]:14.0f}" for column in COLUMNS))
    failed = totals["all"]["failures"]
    verdict = f"FAILED; the decks are in {options.keep}" if failed else "all properties held"
    print(f"Seeds {min(seeds, default='none')} to {max(seeds, default='none')}: {verdict}")
    return 1 if failed else 130 if interrupted else 0


if __name__ == "__main__":
    sys.exit(main())
