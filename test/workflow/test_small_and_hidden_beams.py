"""No cut hides a beam, and a beam of few macroparticles says so wherever it is shown."""

import csv

import numpy as np
import pytest

import dualwake
import dualwake.figures
from dualwake.figures.source import Choices
from harness import SMALL, WINDOW, box, call, probes

VACUUM = box(-8, 0, 8, 32, 8, modes=1) | WINDOW | {"time.steps": 4, "output.fields": []}


def bunch(count, **more):
    shape = {"charge": "10 pC", "energy": "50 MeV", "energy_spread": 0.1, "count": count}
    shape |= {"sigma_r": "1 um", "sigma_z": "0.5 um", "z": "-4 um"}
    return {"species.beam": {"particle": "electron", "work": True, "bunch": shape | more}}


def drawn(result, monkeypatch, *only):
    figures = {}
    monkeypatch.setattr(dualwake.figures, "save", lambda f, _, name: figures.update({name: f}))
    dualwake.figures.draw_all([result], Choices(), list(only))
    return figures


def words(figure):
    return " ".join(text.get_text() for text in figure.texts).replace("\n", " ")


@pytest.mark.parametrize("gamma", [1, 2])
def test_the_spectrum_has_what_the_cut_leaves_out(bench, monkeypatch, gamma):
    deck = SMALL | {"time.steps": 150, "frame.gamma": gamma, "output.fields": []}
    everything = bench.run(deck, name="all").beam("beam")
    printed = bench.attempt(deck | {"output.min_energy": "1 GeV"}, threads=2).stdout
    run = dualwake.Run(bench.folder / "run")
    assert not len(run.beam("beam"))
    spectrum = run.spectrum("beam")
    expected = np.histogram(everything.energy_MeV, spectrum.edges_MeV, weights=everything.charge_pC)
    assert spectrum.charge_pC == pytest.approx(expected[0], rel=1e-9)
    charge, largest = everything.charge_pC.sum(), everything.energy_MeV.max()
    assert spectrum.charge_above_pC(0) == pytest.approx(charge, rel=1e-9)
    below = run.summary["below_cut"]["beam"]
    fast = everything.charge_pC[everything.energy_MeV >= below["fast_from_MeV"]].sum()
    assert below["fast_charge_pC"] == pytest.approx(fast, rel=1e-9)
    assert f"lie {charge:.4g} pC, up to {largest:.4g} MeV" in printed
    if gamma == 1:
        (axes,) = drawn(run, monkeypatch, "spectrum")["spectrum"].axes
        assert axes.lines[0].get_xdata()[0] == pytest.approx(1000)
        assert axes.get_xlim()[0] < largest / 10


def test_a_cut_through_the_tail_of_a_bunch(bench):
    printed = bench.attempt(VACUUM | bunch(4000) | {"output.min_energy": "62 MeV"}).stdout
    summary = dualwake.Run(bench.folder / "run").summary
    left = summary["beams"]["beam"]["charge_pC"]
    assert 0 < left < 0.2
    assert summary["below_cut"]["beam"]["charge_pC"] == pytest.approx(10 - left, rel=1e-6)
    assert "Below its cut of 62 MeV" in printed and "rest on only" in printed
    assert (
        "Below"
        not in bench.attempt(
            VACUUM | bunch(4000) | {"output.min_energy": "45 MeV"}, name="good"
        ).stdout
    )


@pytest.mark.parametrize(
    ("deck", "remarks"),
    [
        (bunch(98), {"beam.macroparticles", "beam.top_macroparticles"}),
        (bunch(100), {"beam.top_macroparticles"}),
        (bunch(1100), set()),
        (probes((0, 0, -4, 0, 0, 100)), set()),
    ],
)
def test_only_a_small_sample_gets_a_remark(bench, deck, remarks):
    printed = bench.attempt(VACUUM | deck).stdout
    run = dualwake.Run(bench.folder / "run")
    assert set(run.summary.get("remarks", ())) == remarks
    for text in (printed, repr(run), repr(run.beam())):
        assert ("only 98 macroparticles" in text) == ("beam.macroparticles" in remarks)
    assert ("rest on" in repr(run.beam().top())) == bool(remarks)


@pytest.mark.parametrize("gamma", [1, 2])
def test_uneven_weights_count_for_less(bench, gamma):
    """A ring's weight grows as its radius, so n rows count as 3 n / 4."""
    plasma = {"particle": "electron", "density": "1e15 cm^-3", "per_cell": [1, 1, 1], "work": True}
    deck = box(0, 3, 40, 3 if gamma == 1 else 22, 40, modes=1) | {"species.plasma": plasma}
    deck |= {"time.steps": 0, "output.fields": [], "frame.gamma": gamma, "window.speed": 1}
    run = bench.run(deck)
    beam = run.summary["beams"]["plasma"]
    assert beam["macroparticles"] == 120
    for effective in (
        beam["effective_macroparticles"],
        run.history["plasma.effective_macroparticles"][0],
        run.beam().effective_macroparticles,
    ):
        assert effective == pytest.approx(90, rel=1e-3)
    assert (
        "only 90 macroparticles (120 of uneven" in run.summary["remarks"]["plasma.macroparticles"]
    )


def test_figures_of_a_small_beam_are_marked(bench, monkeypatch):
    run = bench.run(VACUUM | bunch(40))
    figures = drawn(run, monkeypatch, "overview", "evolution", "phase_space")
    assert len(figures) == 3
    assert all("rest on only 40 macroparticles" in words(figure) for figure in figures.values())
    assert "shaded" in figures["evolution"].axes[0].get_title("left")


def test_a_scan_names_its_small_beams(bench, monkeypatch):
    arguments = ["--vary", "species.beam.bunch.count=40,2000", "-o", bench.folder / "scan"]
    printed = call("scan", bench.write(VACUUM | bunch(40)), "--jobs", 1, *arguments).stdout
    assert printed.count("rest on only") == 1 and "point0000: The figures of 'beam'" in printed
    with (bench.folder / "scan/scan.csv").open() as file:
        few, many = csv.DictReader(file)
    assert float(few["beam.effective_macroparticles"]) == pytest.approx(40)
    assert "only 40" in few["beam_remarks"] and not many["beam_remarks"]
    scan = dualwake.load(bench.folder / "scan")
    assert not scan.labels
    assert "under 100 macroparticles at points: 0" in words(drawn(scan, monkeypatch)["scan"])
