import re

import capplan
from tests.support import village


def test_a_cell_is_small_and_makes_no_markup_of_a_name(result):
    cell = result._repr_html_()
    assert len(cell) < 20_000
    assert "&lt;" in cell
    assert not re.search("<(img|script|u|s|br|h1|a)[ >]", cell)


def test_a_cell_gives_the_answer():
    cell = capplan.solve(capplan.load(village()))._repr_html_()
    assert "Build compost (heap) in early." in cell
    assert "$848,250" in cell  # 18,250 t at $50, less 5,475 t at $30, and $100,000 to build


def test_a_long_table_is_cut_short_and_says_so():
    cell = capplan.alternatives(capplan.load("huang1997"), limit=170e6, count=None)._repr_html_()
    assert "and 4 more" in cell
    assert "Plan 15" not in cell
