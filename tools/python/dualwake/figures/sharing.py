"""Draws figures on several cores."""

import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory


def draw_ahead(draw: Callable[[str], None], names: list[str], jobs: int) -> None:
    """This process and copies of it each take the next figure that none has taken.

    Faults pass in silence: the caller then draws what is missing, and meets them in order.
    """

    def take_turns(taken: Path) -> None:
        for name in names:
            with suppress(Exception):
                (taken / name).touch(exist_ok=False)
                draw(name)

    def assist(taken: Path) -> None:
        with suppress(KeyboardInterrupt):
            take_turns(taken)

    fork = multiprocessing.get_context("fork")
    with TemporaryDirectory() as taken:
        copies = []
        try:
            for _ in range(jobs - 1):
                copy = fork.Process(target=assist, args=[Path(taken)])
                with suppress(OSError):  # a login node may allow no more processes
                    copy.start()
                    copies.append(copy)
            take_turns(Path(taken))
            for copy in copies:
                copy.join()
        finally:
            for copy in copies:
                copy.terminate()
                copy.join()
