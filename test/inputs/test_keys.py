"""Each key is documented, with the default that its reader has."""

import re
import subprocess
import sys

from harness import ENVIRONMENT, PROGRAM, ROOT

MANUAL = (ROOT / "docs" / "guide" / "keys.md").read_text("utf-8")


def test_the_documents_have_the_programs_keys_and_defaults():
    command = [sys.executable, ROOT / "tools" / "document_keys.py", "--check", PROGRAM]
    done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, check=False)
    assert done.returncode == 0, done.stderr


def test_no_key_hides_in_a_branch_that_the_reference_deck_misses():
    sources = [*(ROOT / "core" / "parse").glob("*.cpp"), ROOT / "tools/model/read_model.cpp"]
    asked = r'\.(?:has|find|required|if_table|value_or|value_or_derived)\(\s*"(\w+)"'
    names = {name for path in sources for name in re.findall(asked, path.read_text("utf-8"))}
    listed = re.findall(r"^(?:\| `|## `\[)([\w.]+)", MANUAL, flags=re.MULTILINE)
    assert len(names) > 80
    assert names <= {part for key in listed for part in key.split(".")}


def test_hints_lead_to_keys_that_exist():
    hints = (ROOT / "core" / "parse" / "hints.cpp").read_text("utf-8")
    targets = set(re.findall(r'^    \{"[\w ]+", "(\w+)", "(\w+)"', hints, flags=re.MULTILINE))
    sections = dict(re.findall(r"## `\[(\w+)[^\n]*\n(.*?)(?=##|\Z)", MANUAL, flags=re.DOTALL))
    assert len(targets) > 40
    for table, key in targets:
        section, name = ("species", f"bunch.{key}") if table == "bunch" else (table, key)
        assert re.search(rf"^\| `{name}[`.]", sections[section], flags=re.MULTILINE), (table, key)
