"""One property on one draw: its runs, and the ways in which it can end."""

import json
import subprocess

from harness import ENVIRONMENT, Bench, command_line

# What the guide says is refused, and a draw cannot foresee without the program.
DOCUMENTED_REFUSALS = ("than the window to be in the box from the start",)


class Failure(AssertionError):
    """The program breaks a property, or the generator has drawn an invalid deck."""


class Refusal(Exception):
    """The program refuses the deck, as the manual says it will."""


def require(holds, message):
    if not holds:
        raise Failure(message)


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def resolved_deck(folder):
    return (folder / "deck.toml").read_text()


class Trial(Bench):
    def __init__(self, folder):
        super().__init__(folder)
        self.is_boosted = False

    def call(self, *arguments, ranks=1):
        done = subprocess.run(
            command_line(*arguments, ranks=ranks),
            capture_output=True,
            text=True,
            errors="replace",
            env=ENVIRONMENT | {"OMP_NUM_THREADS": "1"},
            timeout=900,
            check=False,
        )
        lines = [line for line in done.stderr.splitlines() if "warning:" not in line]
        return done, " ".join(lines).replace(f"{self.folder}/", "")[:600]

    def report(self, deck, name="deck"):
        """What `check` says."""
        done, errors = self.call("check", self.write(deck, name), "--json")
        if done.returncode == 2 and any(words in errors for words in DOCUMENTED_REFUSALS):
            raise Refusal(errors)
        require(done.returncode == 0, f"check ends with status {done.returncode}: {errors}")
        report = json.loads(done.stdout)
        self.is_boosted |= report["frame"]["gamma"] > 1
        return report

    def finish(self, deck, name, *options, into=None, ranks=1, threads=1):
        """Runs NAME.toml to its end, and gives the folder."""
        folder = into or self.folder / name
        arguments = ["run", self.write(deck, name), "-o", folder, "--threads", threads, *options]
        done, errors = self.call(*arguments, ranks=ranks)
        require(done.returncode == 0, f"{name}.toml ends with status {done.returncode}: {errors}")
        require(summary_of(folder)["status"] == "done", f"{name}.toml is not done")
        return folder


def setting(report, deck, key, default=None):
    """What the deck gives, or else the program's choice."""
    return deck.get(key, report.get("choices", {}).get(key, {"value": default})["value"])
