"""A fixed few of the decks that tools/draw-decks tests in any number."""

import pytest
from drawn.generator import draw
from drawn.properties import PROPERTIES
from drawn.stages import draw_stage
from drawn.trial import Trial

SEEDS = {
    "repeat": range(4),
    "restart": range(4, 10),
    "extend": range(10, 15),
    "outputs": range(15, 21),
    "forecast": range(21, 31),
    "gauss": range(31, 37),
    "frame": [2],
    "defaults": [7],
}


@pytest.mark.parametrize(("name", "seed"), [(name, s) for name in PROPERTIES for s in SEEDS[name]])
def test_what_holds_for_any_deck(tmp_path, name, seed):
    PROPERTIES[name](Trial(tmp_path), seed)


def test_a_seed_names_one_deck():
    assert draw(1) == draw(1) != draw(2)
    assert draw_stage(1) == draw_stage(1) != draw_stage(6)
