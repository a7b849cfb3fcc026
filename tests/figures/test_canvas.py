"""The canvas that remembers type, against Matplotlib's own."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy.ndimage import center_of_mass

from isohyet.figures.house_style import house_style, new_figure


@pytest.mark.parametrize("words", ["Ågra (j), 18°N", "_", "Kriged\nin two lines", "f j", "वार्षिक वर्षा"])
@pytest.mark.filterwarnings("ignore:Glyph", "ignore:Matplotlib currently does not support")
def test_type_has_the_same_ink_in_the_same_place(words):
    with house_style():
        figure = new_figure(3, 1, None)
        figure.text(0.213, 0.417, words, size=14, style="italic", color="#333333")
        inks = []
        for canvas in (figure.canvas, FigureCanvasAgg(figure)):
            canvas.draw()
            inks.append(255.0 - np.asarray(canvas.buffer_rgba())[..., 0])
    assert inks[0].sum() == pytest.approx(inks[1].sum(), rel=0.02)
    assert center_of_mass(inks[0]) == pytest.approx(center_of_mass(inks[1]), abs=1)
