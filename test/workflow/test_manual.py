"""The manual's tables, and the data that they are made from."""

import json
import shutil

import pytest

import manual
import paper_page
import update_page


@pytest.fixture
def docs(tmp_path):
    return shutil.copytree(manual.DOCS, tmp_path / "docs")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def report_to(folder, *figures):
    (folder / "1.jsonl").write_text("".join(json.dumps(figure) + "\n" for figure in figures))


@pytest.mark.parametrize("name", ["convergence", "paper", "validation"])
def test_a_page_agrees_with_its_data(name):
    page = manual.Page(name)
    assert page.figures.keys() == page.names, "measure new figures; see docs/data/README.md"
    assert page.path.read_text() == page.text(), "run tools/validation/manual.py"


def test_a_partial_run_updates_its_share_and_leaves_the_rest(docs, tmp_path):
    before = manual.Page("validation", docs).figures
    edit(docs / "validation.md", "## Charge\n", "## Conservation\n\nNew {prose}.\n")
    report_to(tmp_path, ["ions.shift", 0.011], ["ions.shift", -0.0432], ["ions.shift", 0.02])
    update_page.update(tmp_path, docs)
    assert manual.Page("validation", docs).figures == before | {"ions.shift": -0.0432}
    text = (docs / "validation.md").read_text()
    assert "-4.32%" in text and "New {prose}." in text
    for image in ("images/bubble.png", "images/resolution.png"):
        assert (docs / image).read_bytes() == (manual.DOCS / image).read_bytes()


def test_a_new_row_is_one_edit(docs, tmp_path):
    layout = docs / "data/validation.tables.txt"
    row = "| New | {a:.1f}, {a / b:.1f}, {a vs b:+.0%}, {c:.1f}, {d:.1f} |\n"
    layout.write_text(layout.read_text() + row)
    report_to(tmp_path, ["a", 3], ["b", 2], ["c", 1], ["c", float("nan")], ["c", 2])
    update_page.update(tmp_path, docs)
    assert (
        "| New | 3.0, 1.5, +50%, undefined, not measured |" in (docs / "validation.md").read_text()
    )


def test_a_table_that_has_left_its_page_is_missed(docs):
    edit(docs / "validation.md", "| Filter |", "| Smoothing |")
    with pytest.raises(SystemExit, match="one table with this header, not 0"):
        manual.Page("validation", docs).update({})


@pytest.mark.filterwarnings("ignore:invalid value")  # the small run has no fast electrons
def test_one_run_of_the_paper_updates_only_its_own_figures(docs, tmp_path, small_run):
    before = manual.Page("paper", docs).figures
    shutil.copytree(small_run.folder, tmp_path / "runs/modes4")
    paper_page.update(tmp_path / "runs", docs)
    after = manual.Page("paper", docs).figures
    beam = small_run.summary["beams"]["beam"]
    assert after["modes4.charge_pC"] == pytest.approx(beam["charge_pC"], rel=1e-5)
    changed = {name.split(".")[0] for name in before if before[name] != after[name]}
    assert changed == {"modes4"}
