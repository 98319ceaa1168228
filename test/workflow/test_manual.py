"""The manual's links, its tables, and the data that the tables are made from."""

import json
import re
import shutil

import pytest

import manual
import paper_page
import update_page
from harness import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(manual.DOCS.rglob("*.md"))]


@pytest.fixture
def docs(tmp_path):
    return shutil.copytree(manual.DOCS, tmp_path / "docs")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def report_to(folder, *figures):
    (folder / "1.jsonl").write_text("".join(json.dumps(figure) + "\n" for figure in figures))


def prose_of(page):
    """Without the blocks of code, in which a # starts no heading and brackets make no link."""
    return re.sub(r"^```.*?^```|^    [^\n]*", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\(([^)\s]+)\)", prose_of(page))
    return [link for link in links if "://" not in link and not resolves(link)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_a_broken_link_is_found(tmp_path):
    (tmp_path / "other.md").write_text("## 1. The `step`'s end\n\n```sh\n# a comment\n```\n")
    good = ["other.md", "other.md#1-the-steps-end", "#top"]
    bad = ["missing.md", "other.md#top", "other.md#a-comment", "#bottom"]
    page = tmp_path / "page.md"
    page.write_text("# Top\n\n" + " ".join(f"[two\nlines]({link})" for link in good + bad))
    assert broken_links(page) == bad


def test_every_picture_is_shown():
    text = "".join(map(prose_of, PAGES))
    pictures = [path.name for path in (manual.DOCS / "images").iterdir()]
    assert [name for name in pictures if f"images/{name})" not in text] == []


@pytest.mark.parametrize("name", [page.path.stem for page in manual.pages()])
def test_a_page_agrees_with_its_data(name):
    page = manual.Page(name)
    assert page.figures.keys() == page.names, "measure new figures; see docs/data/README.md"
    assert page.path.read_text() == page.text(), "run tools/validation/manual.py"


def test_a_partial_run_updates_its_share_and_leaves_the_rest(docs, tmp_path):
    before = manual.Page("validation", docs).figures
    edit(docs / "evidence/validation.md", "## Bunches\n", "## Beams\n\nNew {prose}.\n")
    report_to(tmp_path, ["bunch.wake", 0.011], ["bunch.wake", -0.0432], ["bunch.wake", 0.02])
    update_page.update(tmp_path, docs)
    assert manual.Page("validation", docs).figures == before | {"bunch.wake": -0.0432}
    text = (docs / "evidence/validation.md").read_text()
    assert "-4.3%" in text and "New {prose}." in text
    for image in ("images/bubble.png", "images/resolution.png"):
        assert (docs / image).read_bytes() == (manual.DOCS / image).read_bytes()


@pytest.mark.parametrize(
    ("name", "figure"), [("choices", "dla.two.charge_pC"), ("convergence", "witness.energy.miss")]
)
def test_a_reported_figure_reaches_its_own_page(docs, tmp_path, name, figure):
    report_to(tmp_path, [figure, 123.4])
    update_page.update(tmp_path, docs)
    showing = [page.path.stem for page in manual.pages(docs) if "123.4" in page.path.read_text()]
    assert showing == [name]


def test_a_new_row_is_one_edit(docs, tmp_path):
    layout = docs / "data/validation.tables.txt"
    row = "| New | {a:.1f}, {a / b:.1f}, {a vs b:+.0%}, {c:.1f}, {d:.1f} |\n"
    layout.write_text(layout.read_text() + row)
    report_to(tmp_path, ["a", 3], ["b", 2], ["c", 1], ["c", float("nan")], ["c", 2])
    update_page.update(tmp_path, docs)
    text = (docs / "evidence/validation.md").read_text()
    assert "| New | 3.0, 1.5, +50%, undefined, not measured |" in text


def test_a_table_that_has_left_its_page_is_missed(docs):
    edit(docs / "evidence/validation.md", "| Pulse |", "| Laser |")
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
