import io
from dataclasses import astuple

import numpy as np
import pytest
from django.utils import translation
from PIL import Image, ImageColor

from fishery import reports
from fishery.reports.formats.pdf import rasterise
from fishery.reports.palette import INK, colour
from models_core import models
from models_core.definition.record import Axis, Raster
from models_core.definition.sections import MapSection

RIVER = models()["river"]


def section(codes, several=None, log=False):
    return MapSection(
        x=Axis(name="F1", low=0.01 if log else 0, high=100, count=codes.shape[0], log=log),
        y=Axis(name="F2", low=0, high=2, count=codes.shape[1]),
        regions=["coexistence", "extinction", None],
        codes=Raster.of(codes),
        several=Raster.of(np.zeros_like(codes) if several is None else several),
    )


def colour_at(regions, across, up, marks=()):
    """The colour at these fractions of the plot area, found as a click would be."""
    picture = Image.open(io.BytesIO(rasterise([reports.map_svg(RIVER, regions, marks)])[0])).convert("RGB")
    left, top, width, height = astuple(reports.map_frame(RIVER, regions))
    return picture.getpixel(
        ((left + across * width) * picture.width, (top + (1 - up) * height) * picture.height)
    )


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize(("log", "x"), [(False, 25), (True, 0.1)])
def test_a_mark_lies_where_the_frame_says_its_values_are(language, log, x):
    with translation.override(language):
        found = colour_at(section(np.zeros((9, 9), int), log=log), 0.25, 0.8, [(x, 1.6)])
    assert found == ImageColor.getrgb(INK)


def test_each_cell_is_painted_as_its_region_even_in_a_strip_one_cell_wide():
    codes = np.zeros((41, 41), int)
    codes[10], codes[30:, 30:] = 1, 2
    for across, up, region in ((0.25, 0.1, "extinction"), (0.05, 0.9, "coexistence"), (0.97, 0.97, None)):
        assert colour_at(section(codes), across, up) == ImageColor.getrgb(colour(region))


def test_regions_are_named_and_competing_outcomes_hatched_only_where_there_are_some():
    codes = np.zeros((9, 9), int)
    plain, hatched = (reports.map_svg(RIVER, section(codes, codes + several)) for several in (0, 1))
    assert "Coexistence" in plain and "Extinction" not in plain
    assert "<pattern" in hatched and "Several outcomes" in hatched
    assert "<pattern" not in plain and "Several outcomes" not in plain


def test_a_depleted_part_of_the_wanted_region_is_ruled_and_named():
    below = np.zeros((41, 41), int)
    below[20:] = 1
    regions = section(np.zeros_like(below)).model_copy(update={"below_limit": Raster.of(below)})
    svg = reports.map_svg(RIVER, regions)
    assert "<pattern" in svg and "Coexistence, limit kept" in svg and "Coexistence, under the limit" in svg
    assert (
        colour_at(regions, 0.05, 0.9)
        == ImageColor.getrgb(colour("coexistence"))
        != colour_at(regions, 0.95, 0.9)
    )
