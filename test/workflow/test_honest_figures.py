"""Figures and arrays say what they are: of an unfinished run, above a cut, clipped or undefined."""

import fcntl
import json
import shutil
import struct
import sys
import warnings
import zlib
from dataclasses import replace

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

import dualwake
import dualwake.figures
from dualwake.__main__ import main
from dualwake.figures.comparison import comparison, fork_comparison
from dualwake.figures.pages import PAGES
from dualwake.figures.source import Choices, Source
from dualwake.figures.style import add_colorbar
from dualwake.files import MEV
from harness import SMALL, Bench, box, laser

ENERGY_AXIS = {"quantity": "energy", "min": "0 MeV", "max": "0.1 MeV", "bins": 10}
CUT = SMALL | {
    "time.steps": 200,
    "output.every": 100,
    "output.min_energy": "25 keV",
    "output.fields": ["E", "rho"],
    "histogram.e": {"species": "beam", "x": ENERGY_AXIS, "min_energy": "0.024 MeV"},
}


@pytest.fixture(scope="module")
def cut_run(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("cut")).run(CUT)


@pytest.fixture
def folder(cut_run, tmp_path):
    return shutil.copytree(cut_run.folder, tmp_path / "run")


@pytest.fixture
def plot(monkeypatch, capsys):
    """Runs the command, and returns its errors and warnings."""

    def command(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["plot", *map(str, arguments)])
        assert main() == status
        return capsys.readouterr().err

    return command


@pytest.fixture
def kept(monkeypatch):
    """The figures that `plot` would have saved."""
    figures = {}
    monkeypatch.setattr(dualwake.figures, "save", lambda f, _, name: figures.update({name: f}))
    return figures


def words(figure):
    return " ".join(text.get_text() for text in figure.texts).replace("\n", " ")


def set_summary(folder, **changes):
    path = folder / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def kill(folder):
    (folder / "summary.json").unlink()
    history = folder / "history.csv"
    history.write_text(history.read_text()[:-3])


ENDINGS = {
    "failed at step 200": lambda f: set_summary(f, status="failed", error="a NaN\nin E"),
    "stopped at step 200": lambda f: set_summary(f, status="stopped"),
    "was killed": kill,
    "unfinished": lambda f: (f / "summary.json").write_text('{"status": "do'),
    "ends at step 100 of 200": lambda f: (f / "openpmd/data00000200.h5").unlink(),
    "restarted to end at step 100": lambda f: set_summary(f, steps=100),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_run_that_is_not_final_gets_one_line_and_a_mark(folder, plot, kept, ending):
    ENDINGS[ending](folder)
    (line,) = plot(folder, "--only=laser").splitlines()
    assert ending in line and ending in words(kept["laser"])
    with pytest.warns(UserWarning, match=ending):
        run = dualwake.load(folder)
    assert run.steps[-1] == (100 if "100" in ending else 200)
    assert run.history["step"][-1] == (150 if ending == "was killed" else 200)


def test_every_figure_is_marked_and_an_overlay_names_the_run(cut_run, folder, plot, kept):
    set_summary(folder, status="stopped")
    plot(folder)
    assert len(kept) == 13 and all("stopped" in words(figure) for figure in kept.values())
    plot(cut_run.folder, folder, "--only=comparison")
    assert f"{folder.parent.name}/run: the run stopped" in words(kept["comparison"])


def test_a_finished_run_is_not_marked(folder, plot, kept):
    (folder / "scan.csv").write_text("my,own\n1,2\n")
    (folder / "particles.csv").write_text("my,own\n1,2\n")
    assert plot(folder, "--only=laser") == "" and len(kept["laser"].texts) == 1
    with warnings.catch_warnings(action="error"):
        assert dualwake.load(folder).steps == [0, 100, 200]


def test_a_locked_folder_is_still_running(folder, plot, kept):
    kill(folder)
    with (folder / ".dualwake.lock").open("a") as lock:
        fcntl.fcntl(lock, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, 0, 1, 0))
        assert "still running" in plot(folder, "--only=laser")
    assert "still running" in words(kept["laser"])
    assert "was killed" in plot(folder, "--only=laser")


def test_a_run_that_failed_before_any_output_says_why(folder, plot):
    shutil.rmtree(folder / "openpmd")
    set_summary(folder, status="failed", steps=0, error="the disk is full")
    assert "the disk is full" in plot(folder, status=2)


def test_an_unfinished_scan_with_labels(folder, plot, kept):
    names = ["charge_pC", "mean_energy_MeV", "max_energy_MeV", "rms_theta_x_mrad"]
    names += ["work_lwfa_MeV", "work_dla_MeV"]
    (folder.parent / "scan.csv").write_text(
        f"No.,laser.drive.a0,status,{','.join('beam.' + name for name in names)},folder\n"
        "a,1,done,1,2,3,4,5,6,run\nb,2,failed,,,,,,,point0001\nc,3,pending,,,,,,,point0002\n"
    )
    (line,) = plot(folder.parent).splitlines()
    for text in (line, words(kept["scan"])):
        assert "1 of 3 points done, 1 failed, 1 pending" in text
    assert "above 0.025 MeV" in words(kept["scan"])
    assert kept["scan"].axes[0].get_xlabel() == "laser.drive.a0"
    with pytest.warns(UserWarning, match="unfinished"):
        assert dualwake.load(folder.parent).labels == {"No.": ["a", "b", "c"]}


def test_cartesian_components_of_a_tilted_pulse(bench):
    deck = box(-10, 0, 9, 100, 30) | laser(1, 3, 8, -5, polarization="30 deg") | {"time.steps": 0}
    fields = bench.run(deck).fields()
    along = fields.cut("E/r", np.pi / 6)
    for theta in (0, 1.0, np.pi / 2):
        for name, share in (("E/x", np.cos(np.pi / 6)), ("E/y", 0.5)):
            assert abs(fields.cut(name, theta) - share * along).max() < 0.01 * along.max()
    assert 299792458 * fields.cut("B/y").max() == pytest.approx(fields.cut("E/x").max(), rel=0.03)


@pytest.mark.parametrize(
    ("name", "way_out"),
    [
        ("J/x", 'add "J" to output.fields'),
        ("B/z", 'add "B" to output.fields'),
        ("rho_plasma", 'add "rho_plasma" to output.fields'),
        ("rho_nobody", "there are: E/r, E/t, E/x, E/y, E/z, rho"),
        ("Ex", "there are: E/r"),
        ("E", "there are: E/r"),
    ],
)
def test_a_missing_field_has_a_way_out(cut_run, name, way_out):
    with pytest.raises(dualwake.ResultError, match=way_out):
        cut_run.fields().cut(name)


def flat_source(run, cut):
    """1 pC/MeV from a cut to 30 MeV."""
    source = Source(run, Choices())
    beam = source.beam.select(np.zeros(20000, int))
    energy = np.linspace(cut, 30, len(beam))
    charge = np.full(len(beam), (30 - cut) / len(beam))
    source.beam = replace(beam, energy_MeV=energy, charge_pC=charge, min_energy_MeV=cut)
    return source


def test_a_flat_spectrum_stays_flat_at_the_cut(cut_run):
    assert cut_run.beam().top().min_energy_MeV == pytest.approx(0.025)
    low, high = flat_source(cut_run, 10), flat_source(cut_run, 20.1)
    steps = PAGES["spectrum"](high).axes[0].patches[0].get_data()
    assert steps.edges[0] == 20.1 and steps.values[:20] == pytest.approx(1, rel=0.01)
    centres, density = high.beam.spectrum(np.array([18, 20, 22, 24]))
    assert [*centres, *density] == pytest.approx([19, 21.05, 23, 0, 1, 1], rel=1e-3)
    for axes in fork_comparison([low, high]).axes[0:4:2]:
        mesh = axes.collections[0]
        corners = mesh.get_coordinates().data
        height = corners[1, 0, 1] - corners[0, 0, 1]
        density = mesh.get_array().filled(0).reshape(len(corners) - 1, -1).sum(axis=0)
        assert height * density[:20] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("cut", [0.024, 0.0299, 0.03])
def test_a_flat_histogram_stays_flat_at_the_cut(folder, cut):
    with h5py.File(folder / "histograms/data00000200.h5", "r+") as file:
        file["e/count"][:] = np.diff(np.maximum(np.linspace(0, 0.1, 11), cut)) / 0.01
        if cut == 0.024:
            del file["e"].attrs["minEnergy"]  # as up to 0.2.0
        else:
            file["e"].attrs["minEnergy"] = cut * MEV
    figure = PAGES["histograms"](Source(dualwake.load(folder), Choices()))
    steps = figure.axes[0].patches[0].get_data()
    assert steps.edges[0] == pytest.approx(cut) and steps.values == pytest.approx(1)
    assert f"above {cut} MeV" in figure.axes[0].get_title()


def test_a_map_says_how_much_charge_its_axes_leave_out(cut_run):
    source = flat_source(cut_run, 10)
    source.beam = replace(source.beam, x_um=np.linspace(-1, 1, 20000), zeta_um=np.zeros(20000))
    source.beam.x_um[:400] = 50
    assert PAGES["beam"](source).axes[2].texts[0].get_text() == "2.0% of the charge is outside"


def test_beam_figures_state_the_cut(cut_run, small_run):
    source = Source(cut_run, Choices())
    for name in ("overview", "spectrum", "beam", "beam_work", "work"):
        assert "beam above 0.025 MeV" in words(PAGES[name](source)), name
    legend = comparison([source, Source(small_run, Choices())]).axes[0].get_legend()
    with_cut, without = (text.get_text() for text in legend.texts)
    assert "above 0.025 MeV" in with_cut and "no cut" in without


@pytest.mark.parametrize(
    ("low", "high", "pointed"), [(0, 2, "neither"), (1, 2, "min"), (0, 1, "max"), (0.5, 1, "both")]
)
def test_a_clipped_colour_bar_is_pointed(low, high, pointed):
    axes = Figure().subplots()
    image = axes.imshow([[0, 2, np.nan]], vmin=low, vmax=high)
    add_colorbar(axes, image, "")
    assert image.colorbar.extend == pointed


@pytest.mark.parametrize(("a0", "waist"), [("nan", "nan"), ("0", "-nan"), ("", "2"), ("1", "inf")])
def test_undefined_laser_figures_and_new_columns(folder, a0, waist):
    rows = "".join(f"{step},{step / 20},{a0},{waist},0.1,text\n" for step in (0, 100, 200))
    (folder / "history.csv").write_text("step,ct_um,laser_a0,laser_waist_um,new_J,word\n" + rows)
    source = Source(dualwake.load(folder), Choices())
    assert list(source.run.history["new_J"]) == [0.1] * 3
    if "nan" in waist:
        with pytest.raises(dualwake.ResultError, match="undefined"):
            PAGES["laser"](source)
    else:
        undefined = ["undefined" in axes.get_ylabel() for axes in PAGES["laser"](source).axes]
        assert undefined == [a0 == "", waist == "inf"]


def test_plot_replaces_only_what_it_wrote(folder, plot):
    figures = folder / "figures"
    plot(folder, "--only=laser")
    plot(folder, "--only=laser", "--step=100")
    assert sorted(path.name for path in figures.iterdir()) == ["laser.pdf", "laser.png"]
    edited = (figures / "laser.png").read_bytes() + b"annotated"
    (figures / "laser.png").write_bytes(edited)
    (figures / "laser-2.pdf").symlink_to(folder / "thesis.pdf")
    plot(folder, "--only=laser")
    assert (figures / "laser.png").read_bytes() == edited and not (folder / "thesis.pdf").exists()
    ours = (figures / "laser-3.png").read_bytes()
    record = (folder / ".dualwake/figures").read_text().splitlines()
    assert record[0] == "dualwake files 1"
    assert f"{zlib.crc32(ours):08x} {len(ours)} figures/laser-3.png" in record


def test_figures_without_a_record_are_never_lost(folder, plot):
    shutil.rmtree(folder / ".dualwake")
    (folder / "figures").mkdir()
    (folder / "figures/laser.png").write_text("older")
    plot(folder, "--only=laser")
    plot(folder, "--only=laser")
    assert (folder / "figures/laser.png").read_text() == "older"
    assert {path.name for path in folder.glob("figures/*")} == {
        "laser.png",
        "laser-2.png",
        "laser-2.pdf",
    }


def test_the_program_reads_the_lengths_of_options(folder, plot, kept, capsys):
    plot(folder, "--only=work", "--wavelength=735 nanometres", "--waist=0.0035mm")
    assert "0.735 µm, $w_0$ = 3.5 µm" in kept["work"].axes[2].get_title("left")
    for bad in ("735", "735fs", "-1um"):
        with pytest.raises(SystemExit):
            plot(folder, f"--wavelength={bad}")
        assert "a length such as" in capsys.readouterr().err
