"""What would let other tests pass whatever the program does."""

import shlex

import pytest

import harness


def test_approx_has_no_absolute_tolerance_unless_it_is_given_one():
    assert pytest.approx(1.8e-14) != 0
    assert pytest.approx(1.8e-14, rel=0.01) != 1.9e-14
    assert pytest.approx(1.8e-14) == 1.800001e-14
    assert pytest.approx(1.8e-14, abs=1e-13) == 0


def test_a_long_run_is_kept_only_for_the_program_that_made_it(tmp_path, monkeypatch):
    real, stand_in = shlex.quote(str(harness.PROGRAM)), tmp_path / "program"
    monkeypatch.setattr(harness, "PROGRAM", stand_in)
    for build in ("old", "old", "new"):
        stand_in.write_text(f'#!/bin/sh\necho {build} >> "$0.calls"\nexec {real} "$@"\n')
        stand_in.chmod(0o755)
        harness.long_run(harness.box(0, 1, 1, 4, 4) | {"time.steps": 0}, threads=1)
    assert (tmp_path / "program.calls").read_text().split() == ["old", "new"]
