"""A result folder loses nothing of the user's, and never mixes the results of different inputs."""

import csv
import fcntl
import shutil
import zlib

import pytest

import dualwake
from harness import ROOT, bits, box, call, electrons, probes

TINY = box(0, 4, 2, 16, 4, modes=1) | probes((0, 0, 1, 0, 0, 0)) | {"time.steps": 4}
TINY |= {"solver.type": "yee"}  # the quickest to set up
SAVED = TINY | {"checkpoint": {"every": 2, "keep": 1}}
TABLED = TINY | electrons(1e18, [1, 1, 1], profile="p") | {"profile.p.file": "density.csv"}
MODEL = ["model", ROOT / "decks/model.toml", "--set", "model.injection.count=1"]
ONE_THREAD = {"OMP_NUM_THREADS": "1"}


def forget(folder):
    """The first release kept no record, and `cp DIR/*` leaves it behind."""
    for record in list(folder.rglob(".dualwake")):
        shutil.rmtree(record)
    return folder


@pytest.fixture(params=["with a record", "without one"])
def age(request):
    return forget if request.param == "without one" else lambda folder: folder


def contents(folder):
    return {
        str(path.relative_to(folder)): path.readlink() if path.is_symlink() else path.read_bytes()
        for path in folder.rglob("*")
        if path.is_symlink() or path.is_file()
    }


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def plant(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"my {name}")
    return {name: f"my {name}".encode() for name in names}


def refusal(bench, *arguments):
    before = contents(bench.folder)
    message = call(*arguments, status=2).stderr
    assert contents(bench.folder) == before
    return message


def run_of(bench, deck):
    return ["run", bench.write(deck, "run"), "-o", bench.folder / "run", "--threads", 1]


def scan_of(bench, deck, seeds):
    deck = bench.write(deck, "scan")
    return ["scan", deck, "-o", bench.folder / "scan", "--vary", f"numerics.seed={seeds}"]


def write_table(bench, top):
    (bench.folder / "density.csv").write_text(f"z (um),n\n0,0.5\n4,{top}\n")


def statuses(bench):
    with (bench.folder / "scan/scan.csv").open() as file:
        return [row["status"] for row in csv.DictReader(file)]


def test_force_and_restart_delete_only_what_dualwake_wrote(bench, age):
    folder = age(bench.run(SAVED).folder)
    recorded = (folder / ".dualwake").exists()
    mine = plant(
        folder,
        *["figures/thesis.png", "figures/overview.png", "figures/overview.pdf", "particles.csv"],
        *["checkpoints/step1.h5", "histograms/data7.h5", "download.partial", "log.txt"],
        *["openpmd/notes.txt", "openpmd/old/data00000002.h5", "radiation.h5.partial"],
    )
    plant(folder, ".dualwake/data00000006.h5.partial")  # as a kill leaves it
    assert bench.run(SAVED | {"time.steps": 8}, "--restart").steps == [0, 4, 8]
    assert bench.run(SAVED | {"time.steps": 2}, "--force").steps == [0, 2]
    assert (folder / "set_aside").exists() != recorded
    shutil.rmtree(folder / "set_aside", ignore_errors=True)
    left = contents(folder)
    assert mine.items() <= left.items()
    fresh = contents(bench.run(SAVED | {"time.steps": 2}, name="fresh").folder)
    assert left.keys() - mine.keys() == fresh.keys()


@pytest.mark.parametrize("option", ["--force", "--restart"])
def test_nothing_is_deleted_that_no_record_lists(bench, option):
    folder = bench.run(SAVED).folder
    shutil.rmtree(folder / ".dualwake")
    before = contents(folder)
    assert "already holds results" in refusal(bench, *run_of(bench, SAVED))
    longer = ["run", folder / "deck.toml", "-o", folder, "--set", "time.steps=8", option]
    assert "set aside" in call(*longer, env=ONE_THREAD).stderr
    aside = {}
    for place in (folder / "set_aside").iterdir():
        aside |= contents(place)
    assert before.items() <= (contents(folder) | aside).items()
    assert (before.keys() == aside.keys()) == (option == "--force")
    assert bits(dualwake.Run(folder)) == bits(bench.run(SAVED | {"time.steps": 8}, name="fresh"))


def test_a_users_deck_is_not_replaced_by_its_results(bench):
    deck = bench.write(TINY, "deck")
    assert "is your deck" in refusal(bench, "run", deck, "-o", bench.folder, "--force")


def test_force_deletes_the_figures_that_plot_recorded(bench):
    folder = bench.run(TINY).folder
    drawn = plant(folder, "figures/wake.png", "figures/beam.png")
    lines = [f"{zlib.crc32(data):08x} {len(data)} {name}\n" for name, data in drawn.items()]
    (folder / ".dualwake/figures").write_text("".join(["dualwake files 1\n", *lines]))
    (folder / "figures/beam.png").write_text("retouched")
    bench.run(TINY, "--force")
    assert contents(folder / "figures") == {"beam.png": b"retouched"}


@pytest.mark.parametrize("sampled", [False, True])
def test_an_edit_anywhere_in_a_large_snapshot_saves_it(bench, sampled):
    """Older records sum 256 even blocks of 64 KiB, and the edit lies between the first two."""
    deck = TINY | box(0, 400, 200, 1600, 400) | {"time.steps": 0, "output.fields": ["E"]}
    name = "openpmd/data00000000.h5"
    path = bench.run(deck).folder / name
    data = bytearray(path.read_bytes())
    if sampled:
        last = (len(data) - 1) >> 16
        sample = b"".join(memoryview(data)[i * last // 255 << 16 :][: 1 << 16] for i in range(256))
        record = f"{zlib.adler32(sample):08x} {len(data)} {name}\n"
        with (bench.folder / "run/.dualwake/files").open("a") as file:
            file.write(record)
    assert len(data) > 2 * 256 << 16
    data[100_000] ^= 1
    path.write_bytes(data)
    assert name in bench.attempt(TINY, "--force").stderr
    assert (bench.folder / "run/set_aside/1" / name).read_bytes() == data


@pytest.mark.parametrize("name", ["summary.json", "openpmd/data00000004.h5"])
def test_a_users_file_with_one_of_our_names_is_in_the_way(bench, age, name):
    plant(bench.folder / "run", name)
    assert name in refusal(bench, *run_of(bench, TINY), "--force")
    (bench.folder / "run" / name).unlink()
    folder = age(bench.run(TINY).folder)
    (folder / name).rename(bench.folder / "archived")
    (folder / name).symlink_to(bench.folder / "archived")
    assert name in refusal(bench, *run_of(bench, TINY), "--force")


def test_a_linked_subfolder_of_another_run_is_spared(bench, age):
    other = age(bench.run(TINY, name="other").folder)
    (bench.folder / "run").mkdir()
    (bench.folder / "run/openpmd").symlink_to(other / "openpmd")
    assert "in the way" in refusal(bench, *run_of(bench, TINY), "--force")


def test_an_edited_result_is_set_aside(bench):
    folder = bench.run(TINY).folder
    for name in ("deck.toml", "history.csv"):
        with (folder / name).open("a") as file:
            file.write("# my remark\n")
    edited = {name: (folder / name).read_bytes() for name in ("deck.toml", "history.csv")}
    assert "set aside" in call("run", folder / "deck.toml", "-o", folder, "--force").stderr
    assert contents(folder / "set_aside/1") == edited


def test_a_moved_folder_keeps_its_record(bench):
    shutil.copytree(bench.run(SAVED, name="first").folder, bench.folder / "run")
    assert bench.attempt(SAVED | {"time.steps": 8}, "--restart").stderr == ""
    assert names_in(bench.folder / "run/checkpoints") == {"step00000008.h5"}


def test_a_restart_sets_later_outputs_aside(bench, age):
    deck = TINY | {"output.every": 10, "checkpoint": {"every": 15, "keep": 3}}
    folder = age(bench.run(deck | {"time.steps": 40}).folder)
    for step in (30, 40):
        (folder / f"checkpoints/step{step:08}.h5").unlink()
    before = contents(folder)
    message = bench.attempt(deck | {"time.steps": 20}, "--restart").stderr
    assert "set_aside/1" in message and "after step 15" in message
    assert dualwake.Run(folder).steps == [0, 10, 20]
    assert bits(dualwake.Run(folder)) == bits(bench.run(deck | {"time.steps": 20}, name="short"))
    aside = contents(folder / "set_aside/1")
    assert aside.items() <= before.items()
    assert {"openpmd/data00000040.h5", "history.csv", "tracks.h5", "deck.toml"} <= aside.keys()


def test_a_restart_that_repeats_its_outputs_keeps_no_copies(bench):
    deck = TINY | {"time.steps": 8, "output.every": 1, "checkpoint.every": 4}
    folder = bench.run(deck).folder
    (folder / "checkpoints/step00000008.h5").unlink()
    assert bench.run(deck, "--restart").steps == list(range(9))
    assert not (folder / "set_aside").exists()


def test_a_checkpoint_of_another_run_is_not_joined_to_these_outputs(bench):
    other = SAVED | {"numerics.seed": 1}
    shutil.copytree(bench.run(other, name="other").folder / "checkpoints", bench.folder / "kept")
    folder = bench.run(SAVED).folder
    shutil.copytree(bench.folder / "kept", folder / "checkpoints", dirs_exist_ok=True)
    assert "another run" in refusal(bench, *run_of(bench, other), "--restart")
    shutil.copytree(bench.folder / "kept", bench.folder / "branch/checkpoints")
    assert bench.run(other | {"time.steps": 6}, "--restart", name="branch").steps[-1] == 6


def test_a_scan_and_a_run_do_not_share_a_folder(bench, age):
    run, scan = run_of(bench, TINY), scan_of(bench, TINY, "1")
    call(*run)
    call(*scan, env=ONE_THREAD)
    age(bench.folder)
    run[3], scan[3] = scan[3], run[3]
    assert "holds a scan" in refusal(bench, *run, "--force")
    assert "holds a scan" in refusal(bench, *MODEL, "-o", bench.folder / "scan")
    assert "holds a single run" in refusal(bench, *scan)
    assert "holds a single run" in refusal(bench, *scan, "--force")


def test_a_model_replaces_a_run_whole(bench, age):
    folder = age(bench.run(SAVED).folder)
    assert "--force" in refusal(bench, *MODEL, "-o", folder)
    call(*MODEL, "-o", folder, "--force", env=ONE_THREAD)
    tables = {"particles.csv", "works.csv", "orbits.csv"}
    assert names_in(folder) - {"set_aside"} == tables | {".dualwake", "deck.toml", "summary.json"}
    bench.run(TINY, "--force")
    assert not tables & names_in(folder)


@pytest.mark.parametrize("index", [[], ["--index", 1]])
def test_a_scan_does_not_mix_the_results_of_two_tables(bench, index):
    write_table(bench, 1)
    call(*scan_of(bench, TABLED, "1"), env=ONE_THREAD)
    longer = [*scan_of(bench, TABLED, "1,2"), *index]
    assert "1 to run" in call(*longer, "--dry-run").stdout
    assert "numerics.shape was 2" in refusal(bench, *longer, "--set", "numerics.shape=1")
    write_table(bench, 2)
    assert "point0000 holds results of other" in refusal(bench, *longer)
    call(*longer, "--force", env=ONE_THREAD)
    assert statuses(bench) == ["pending" if index else "done", "done"]


def test_a_scan_without_a_record_goes_on_unless_it_reads_files(bench):
    call(*scan_of(bench, TINY, "1"), env=ONE_THREAD)
    forget(bench.folder)
    assert "1 to run" in call(*scan_of(bench, TINY, "1,2"), env=ONE_THREAD).stdout
    assert statuses(bench) == ["done", "done"]
    assert "numerics.seed was 1" in refusal(bench, *scan_of(bench, TINY, "2"))
    write_table(bench, 1)
    call(*scan_of(bench, TABLED, "1"), "--force", env=ONE_THREAD)
    forget(bench.folder)
    assert "no record of what" in refusal(bench, *scan_of(bench, TABLED, "1,2"))


def test_a_moved_scan_goes_on_whatever_the_dates_and_comments(bench):
    write_table(bench, 1)
    call(*scan_of(bench, TABLED, "1"), env=ONE_THREAD)
    moved = bench.folder / "moved"
    moved.mkdir()
    for name in ("scan", "scan.toml", "density.csv"):
        (bench.folder / name).rename(moved / name)
    (moved / "density.csv").touch()
    (moved / "scan.toml").write_text("# a remark\n" + (moved / "scan.toml").read_text())
    again = ["scan", "scan.toml", "-o", "scan", "--vary", "numerics.seed=1,2"]
    assert "1 to run" in call(*again, cwd=moved, env=ONE_THREAD).stdout


def test_a_forced_scan_clears_its_old_points_and_nothing_else(bench):
    call(*scan_of(bench, TINY, "1,2,3"), env=ONE_THREAD)
    folder = bench.folder / "scan"
    mine = plant(folder, "point0000/figures/a.png", "point0001/notes.txt", "point0009/log.txt")
    assert "earlier, longer scan" in call(*scan_of(bench, TINY, "1")).stderr
    call(*scan_of(bench, TINY, "7"), "--force", env=ONE_THREAD)
    assert mine.items() <= contents(folder).items()
    assert names_in(folder / "point0001") == {"notes.txt"}
    assert not (folder / "point0002").exists()
    assert (folder / "point0000/log.txt").read_text().count("Done") == 1


def test_a_forced_scan_sets_points_without_a_record_aside(bench):
    call(*scan_of(bench, TINY, "1,2"), env=ONE_THREAD)
    folder = forget(bench.folder / "scan")
    before = {point: contents(folder / point) for point in ("point0000", "point0001")}
    call(*scan_of(bench, TINY, "7"), "--force", env=ONE_THREAD)
    assert {point: contents(folder / point / "set_aside/1") for point in before} == before
    assert names_in(folder / "set_aside/1") == {"scan.csv"} and statuses(bench) == ["done"]


def test_a_forced_scan_spares_its_inputs(bench, age):
    call(*scan_of(bench, TINY, "1,2"), env=ONE_THREAD)
    folder = age(bench.folder / "scan")
    output = "scan/point0001/openpmd/data00000004.h5"
    bunch = {"species.b": {"particle": "electron", "bunch": {"file": output, "species": "probe"}}}
    assert output in refusal(bench, *scan_of(bench, TINY | bunch, "1"), "--force")
    own_deck = ["scan", folder / "point0000/deck.toml", *scan_of(bench, TINY, "3")[2:]]
    assert "point0000/deck.toml" in refusal(bench, *own_deck, "--force")
    (folder / "scan.csv").write_text("numerics.seed\n5\n")
    by_table = [*scan_of(bench, TINY, "")[:4], "--points", folder / "scan.csv", "--force"]
    assert "scan.csv" in refusal(bench, *by_table)


def test_a_forced_scan_spares_a_run_that_a_point_links_to(bench):
    (bench.folder / "scan").mkdir()
    (bench.folder / "scan/point0000").symlink_to(bench.run(TINY).folder)
    assert "in the way" in refusal(bench, *scan_of(bench, TINY, "1"), "--force")


def test_the_lock_is_one_that_nfs_passes_on(bench):
    folder = bench.run(TINY).folder
    with (folder / ".dualwake.lock").open("w") as file:
        print("node7 123", file=file, flush=True)
        fcntl.lockf(file, fcntl.LOCK_EX)
        assert "process 123 on node7" in bench.attempt(TINY, "--force", status=2).stderr
    bench.run(TINY, "--force")
    assert not (folder / ".dualwake.lock").exists()
