import math

import numpy as np
import pytest

from capplan.case import format_value, load
from capplan.case.numbers import NumberError, NumberStyle, number_style, parse_number
from sim.distributions import Interval, Lognormal, Normal, Triangular, Uniform
from tests.case.samples import only_fault, with_cell


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("20e6", 20e6), ("2,5E+06", 2.5e6), ("7%", 0.07), ("12,5 %", 0.125), (".5", 0.5),
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5),
        ("1,500,000", 1.5e6), ("1.500.000", 1.5e6), ("12,34,567", 1234567), ("1_000", 1000),
        ("0,125", 0.125), ("1234,567", 1234.567), ("$45", 45), ("-$45", -45), ("$-45", -45),
        ("45,50 €", 45.5), ("CHF 12.50", 12.5), ("R$ 3,20", 3.2), ("($45.00)", -45),
        ("−3", -3), ("+3", 3), ("１２．５", 12.5),
    ],
)  # fmt: skip
def test_a_number_that_speaks_for_itself_reads_alike_in_every_style(text, value):
    assert [parse_number(text, style) for style in NumberStyle] == [value] * len(NumberStyle)


@pytest.mark.parametrize(
    "text",
    ["", "nan", "inf", "1e999", "1,2,3", "1.2.3", "12 34", "5 MIO", "20k", "10²", "--5", "0x10"],
)
def test_other_text_is_no_number(text):
    with pytest.raises(NumberError, match="not a number"):
        parse_number(text)


def test_three_digits_after_a_separator_follow_the_other_numbers():
    assert parse_number("1,500", number_style(["1,500", "0.25"])) == 1500
    assert parse_number("1,500", number_style(["1,500", "0,25"])) == 1.5
    assert parse_number("1.500", number_style(["1.500", "0,25"])) == 1500
    assert parse_number("1.500", number_style(["1.500"])) == 1.5
    for others in ([], ["0.25", "0,25"]):
        with pytest.raises(NumberError, match=r"ambiguous.*1500 or 1\.5000"):
            parse_number("1,500", number_style(["1,500", *others]))


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("260..340", Interval(260, 340)),
        ("2,5 .. 3,5", Interval(2.5, 3.5)),
        ("Uniform(1,2)", Uniform(1, 2)),
        ("uniform(0,5; 1,5)", Uniform(0.5, 1.5)),
        ("uniform(0,5, 1,5)", Uniform(0.5, 1.5)),
        ("triangular(1,2, 4)", Triangular(1, 2, 4)),
        ("normal(100, 5)", Normal(100, 5)),
        ("lognormal(100, 80)", Lognormal(100, 80)),
        ("[1,2]", (1, 2)),
        ("[uniform(1, 2), 3..4]", (Uniform(1, 2), Interval(3, 4))),
        ("[none, Unlimited]", (None, math.inf)),
        ("[none, none]", None),
        (" None ", None),
        (np.array([1, 2]), (1, 2)),
        (np.float32(0.5), 0.5),
    ],
)
def test_the_grammar_reads_a_cell_and_writes_it_back(written, value):
    for form in (written, format_value(value)):
        assert load(with_cell("facilities", "capacity", form)).facilities[0].capacity == value


@pytest.mark.parametrize(
    ("table", "column", "written", "words"),
    [
        ("composition", "share", 25, "Did you mean 25%?"),
        ("composition", "share", "20..30%", "Did you mean 20%..30%?"),
        ("composition", "share", "120%", "above 100%"),
        ("sources", "generation", -5, "'-5' is negative"),
        ("sources", "generation", math.nan, "'nan' is not a number"),
        ("sources", "generation", "NaN", "'NaN' is not a number"),
        ("sources", "generation", Uniform(0, math.nan), "other than a number"),
        ("sources", "generation", True, "'True' is not a number"),
        ("sources", "generation", "unlimited", "not allowed here"),
        ("sources", "generation", "120%", "is a percentage"),
        ("sources", "generation", 1e20, "the most allowed"),
        ("sources", "generation", [1, 2, 3], "3 values, but the case has 2 periods"),
        ("sources", "generation", [1, None], "has a blank"),
        ("sources", "generation", "260-340", "write 260..340"),
        ("sources", "generation", "340..260", "Did you mean 260..340?"),
        ("sources", "generation", "unifrom(1, 2)", "Did you mean 'uniform'?"),
        ("sources", "generation", "triangular(1, 2)", "triangular(low, mode, high)"),
        ("sources", "generation", "normal(10, 8)", "Use lognormal"),
        ("sources", "generation", "normal(10, -1)", "negative standard deviation"),
        ("sources", "generation", "lognormal(0, 1)", "mean above 0"),
        ("sources", "weekly", "uniform(80, 120)", "Did you mean uniform(0.8, 1.2)?"),
        ("sources", "weekly", "triangular(0.8, 1, 1.3)", "mean of 1.033"),
        ("sources", "weekly", 1.2, "not a multiplier that varies"),
        ("sources", "season", "monthly(1, 1)", "twelve numbers"),
        ("sources", "season", [2] * 12, "Did you mean monthly(1, 1, 1"),
        ("sources", "lat", 45, "both lat and lon"),
        ("periods", "years", 2.5, "not a whole number"),
        ("periods", "years", 0, "below 1"),
        ("periods", "budget", [1, 2], "takes a single value"),
        ("facilities", "kind", "landfil", "Choose from: treatment, landfill, transfer"),
        ("options", "lead", "1..2", "is an estimate"),
        ("options", "life", 0, "must be above 0"),
        ("options", "size", "unlimited", "not allowed here"),
        ("options", "name", "a\x1b[31m", "control character"),
    ],
)
def test_a_bad_cell_gives_one_fault_with_its_value_and_remedy(table, column, written, words):
    fault = only_fault(with_cell(table, column, written))
    assert fault.startswith(f"{table}, row 1: {table}.")
    assert words in fault


def test_a_cost_curve_keeps_its_interval_in_written_order():
    route = load("jin2017").routes[0]
    assert route.scale_cost[0] == Interval(-2.7, -4.1)


def test_unlimited_life_and_builds_mean_blank():
    assert load(with_cell("options", "life", "unlimited")).options[0].life is None
    assert load(with_cell("facilities", "max_builds", math.inf)).facilities[0].max_builds is None
