import base64
import io
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from variatebench.reports._plots.canvas import draw
from variatebench.reports._plots.scale import Scale
from variatebench.validators._data.exhibits import Heatmaps, Plot, Series, series

STYLES = ("line", "steps", "points", "bars", "reference", "band", "errorbars")
BLUE = "#0072b2"


def drawn(exhibit):
    return [ElementTree.fromstring(svg) for svg in draw(exhibit).panels.values()]


def texts(svg):
    return {text.text: text for text in svg.iter("text")}


def points(svg, colour):
    (path,) = [path for path in svg.iter("path") if colour in path.get("style")]
    return np.array(re.findall(r"-?[\d.]+", path.get("d")), dtype=float).reshape(-1, 2)


@pytest.mark.parametrize(("x", "log"), [((0, 2, 10), False), ((1, 10, 1000), True)])
def test_points_stand_at_their_ticks(x, log):
    (svg,) = drawn(Plot("", "x", "y", (series("points", "", x, [100, 300, 500]),), log_x=log))
    dots = points(svg, BLUE)[::2]
    ticks = [float(texts(svg)[f"{value:,}"].get("x")) for value in x]
    assert dots[:, 0] == pytest.approx(ticks, abs=0.2)
    assert dots[0, 1] - dots[1, 1] == pytest.approx(dots[1, 1] - dots[2, 1], abs=0.3)
    assert dots[0, 1] > dots[2, 1]


@pytest.mark.parametrize(
    "ends", [(0, 1), (-3e-9, 4e-9), (1e9, 1e9 + 1), (2.0**60, 2.0**61), (0.99999, 1.00001)]
)
def test_tick_labels_state_their_place(ends):
    scale = Scale(ends, log=False)
    spots, labels = scale.ticks()
    values = [float(label.replace("−", "-").replace(",", "")) for label in labels]
    assert len(labels) > 1
    assert scale.place(values) == pytest.approx(spots, abs=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "values", [(), (None,), (5.0,), (0.0, 0.0), (-1.0, None, 2.0, 3.0), (-1e308, 5e-324, 1e308)]
)
def test_awkward_numbers_stay_inside_the_picture(values, log):
    layers = tuple(Series(style, "", values, values, values[:-1], values) for style in STYLES)
    (svg,) = drawn(Plot("", "x", "y", layers, log_x=log, log_y=log))
    outlines = " ".join(path.get("d") for path in svg.iter("path"))
    assert all(0 <= float(n) <= 340 for n in re.findall(r"[^MLz ]+", outlines))


@pytest.mark.filterwarnings("error")
def test_labels_stay_text_whatever_the_users_settings():
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        (svg,) = drawn(Plot("\x00", r"$\frac{ & <b>$", "分布\udc80", ()))
        assert matplotlib.rcParams["text.usetex"]
    assert {r"$\frac{ & <b>$", r"分布\udc80"} <= set(texts(svg))


def test_a_gap_lifts_the_pen():
    (svg,) = drawn(Plot("", "x", "y", (series("line", "a", range(6), [0, 1, np.nan, 3, 4, 5]),)))
    assert [len(piece.split()) for piece in svg[-1].get("d").split("M")] == [0, 4, 6]


def test_a_heat_map_has_its_first_row_on_top_whatever_the_users_settings():
    with matplotlib.rc_context({"image.origin": "lower"}):
        (svg,) = drawn(Heatmaps("h", "to", "from", ("a", "b"), {"": ((0.0, 1.0), (None, 0.0))}))
    png = base64.b64decode(svg.find("image").get("href").partition(",")[2])
    pixels = imread(io.BytesIO(png))
    assert pixels[0, 1, 0] < 0.1 < 0.9 < pixels[0, 0, 0]
    assert pixels[..., 3].tolist() == [[1, 1], [0, 1]]


def test_a_small_matrix_shows_its_numbers_in_place():
    rows = ((0.125, 0.875), (0.25, None))
    svg, _ = drawn(Heatmaps("h", "to", "from", ("a", "b"), {"claimed": rows, "seen": rows}))
    at = {key: (float(t.get("x")), float(t.get("y"))) for key, t in texts(svg).items()}
    assert at["0.125"][0] < at["0.875"][0]
    assert at["0.125"][1] < at["0.250"][1]
    assert svg.find("image").get("href").startswith("data:image/png")


def test_lines_differ_by_more_than_colour():
    layers = tuple(series("line", label, [0, 1], [0, 1]) for label in "abc")
    assert len({key.shape for key in draw(Plot("", "x", "y", layers)).legend}) == 3
