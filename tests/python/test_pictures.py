import io

import numpy as np
import pytest
from PIL import Image

import knotwork

pytestmark = pytest.mark.usefixtures("vulkan")
BALL = knotwork.Model([knotwork.make_sphere(1)])


def test_a_ball_is_a_disc_of_the_right_size_and_place(tmp_path):
    picture = knotwork.render(BALL, (300, 200), eye=(1, -2, 0), target=(1, 0, 0), fov=90, orthographic=True,
                              background=(0, 0, 0, 0), edges=False)
    assert picture.shape == (200, 300, 4) and picture.dtype == np.uint8
    assert picture[..., 3].sum() / 255 == pytest.approx(np.pi * 50 ** 2, rel=0.02)
    assert np.argwhere(picture[..., 3] > 127).mean(axis=0) == pytest.approx([99.5, 99.5], abs=0.5)
    knotwork.write_png(tmp_path / "a.png", picture)
    assert np.array_equal(Image.open(tmp_path / "a.png"), picture)


def test_a_section_cuts_half_away():
    whole, half = (knotwork.render(BALL, (99, 99), eye=(0, -9, 0), background=(0, 0, 0, 0), section=plane)[..., 3].sum()
                   for plane in (None, (0, 0, 1, 0)))
    assert half / whole == pytest.approx(0.5, abs=0.03)


def test_a_notebook_gets_a_picture(bearing):
    assert len(Image.open(io.BytesIO(bearing._repr_png_())).getcolors(1 << 20)) > 100
