"""Made-up records whose level, trend, season and noise are known."""

import calendar
import math
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from capplan.errors import InputError
from capplan.methods.fit import fit

SEASON = [1 + 0.2 * math.sin(month * math.pi / 6) for month in range(12)]
MONDAY = date(2018, 1, 1)


def calendar_days(count, first=MONDAY):
    return [first + timedelta(day) for day in range(count)]


def weekdays(weeks):
    """70 t a week, collected Monday to Friday: 10 t/d."""
    return [(day, 14) for day in calendar_days(7 * weeks) if day.weekday() < 5]


def months(years, rate):
    firsts = [date(year, month, 1) for year in years for month in range(1, 13)]
    return [(day, rate(day) * calendar.monthrange(day.year, day.month)[1]) for day in firsts]


def noisy(weeks, *, seed, sd=0.05, trend=0.0, season=SEASON):
    """100 t/d in the middle of the records."""
    noise = np.random.default_rng(seed).normal(1, sd, weeks)
    return [
        (
            day,
            100 * (1 + trend * (i - 3.5 * weeks) / 365.25) * season[day.month - 1] * noise[i // 7],
        )
        for i, day in enumerate(calendar_days(7 * weeks))
    ]


@pytest.fixture
def fitted(tmp_path):
    def run(rows, **options):
        path = tmp_path / "records.csv"
        path.write_text("\n".join(["day,t,place", *(",".join(map(str, row)) for row in rows)]))
        return fit(path, date="day", weight="t", unit="t", **options)

    return run


def note(result, kind):
    [found] = [each.message for each in result.notes if each.kind == kind]
    return found


@pytest.mark.parametrize("seed", range(3))
def test_level_trend_season_and_noise_are_recovered(fitted, seed):
    [source] = fitted(noisy(313, seed=seed, trend=0.03)).sources
    assert source.generation == approx(100, rel=0.01)
    assert source.trend == approx(0.03, abs=0.005)
    assert source.multipliers == approx(SEASON, abs=0.04)
    # The season alone varies by 0.14, and must not be counted again in `weekly`.
    assert source.weekly_sd == approx(0.05, rel=0.12)
    assert source.weekly_cv == approx(math.hypot(0.1414, 0.05, 0.052), rel=0.1)
    assert not source.left_out


def test_one_year_gives_a_season_and_unbiased_noise_but_no_trend(fitted):
    sources = [fitted(noisy(53, seed=seed)).sources[0] for seed in range(20)]
    assert all(each.season and each.trend is None for each in sources)
    assert np.mean([each.weekly_sd**2 for each in sources]) == approx(0.05**2, rel=0.15)


def test_the_margin_of_the_trend_covers_the_truth_about_19_times_in_20(fitted):
    random = np.random.default_rng(0)
    sources = [
        fitted(months(range(2020, 2024), lambda _: random.normal(100, 5))).sources[0]
        for _ in range(100)
    ]
    assert 88 <= sum(abs(each.trend) <= each.trend_margin for each in sources) <= 99


def test_the_forecast_follows_the_line_to_the_middle_of_each_year(fitted):
    rows = months(
        range(2020, 2024), lambda day: 100 + 4 * (day.year - 2022 + day.month / 12 - 1 / 24)
    )
    result = fitted(rows, forecast=[2030, 2035])
    assert result.rows()[0]["generation"] == approx([134, 154], abs=0.05)
    with pytest.raises(InputError, match="too short to show a trend"):
        fitted(rows[:12], forecast=[2030])


def test_days_with_no_collection_count_even_after_the_last_record(fitted):
    assert fitted(weekdays(4)).generation == approx(10)


def test_a_partial_week_at_either_end_does_not_move_the_level(fitted):
    assert fitted(weekdays(5)[3:-2]).generation == approx(10)


def test_since_and_until_count_exactly_their_calendar_days(fitted):
    [source] = fitted(weekdays(60), since="2018-03", until="2018-03").sources
    assert (source.first, source.last) == (date(2018, 3, 1), date(2018, 3, 31))
    assert source.generation == approx(22 * 14 / 31)


def test_a_gap_is_left_out_and_the_other_reading_is_given(fitted):
    rows = weekdays(20)
    del rows[27:52]
    result = fitted(rows)
    assert result.generation == approx(10)
    assert "2018-02-07 to 2018-03-13" in note(result, "gap")
    assert "7.5 t/d" in note(result, "gap")
    assert fitted(rows, zero_gaps=True).generation == approx(7.5)


def test_collection_every_other_week_or_so_is_not_a_string_of_gaps(fitted):
    rows = [(day, 140) for day in calendar_days(700)[::14]]
    rows[1::2] = [(day + timedelta(3), tonnes) for day, tonnes in rows[1::2]]
    result = fitted([*rows, (MONDAY + timedelta(699), 0)])
    assert (result.sources[0].tonnes, result.sources[0].days) == approx((7000, 700))
    assert not result.sources[0].left_out


@pytest.mark.parametrize(
    ("written", "kind"),
    [("", "blank"), ("n/a", "blank"), (-999, "negative"), (14e3, "implausible")],
)
def test_a_day_with_no_usable_weight_is_unknown_rather_than_zero(fitted, written, kind):
    rows = weekdays(10)
    rows[21] = (rows[21][0], written)
    result = fitted(rows)
    assert result.generation == approx(10)
    assert "2018-01-30" in note(result, kind)


def test_blank_weekends_are_days_off(fitted):
    rows = [(day, 14 if day.weekday() < 5 else "") for day in calendar_days(70)]
    rows[5] = (rows[5][0], 7)
    assert fitted(rows).generation == approx(10.1)


def test_an_unusual_week_stays_in_the_level_but_not_in_the_weekly_variation(fitted):
    rows = noisy(156, seed=1)
    rows[350:357] = [(day, 3 * tonnes) for day, tonnes in rows[350:357]]
    result, kept = fitted(rows), fitted(rows, keep_outliers=True)
    assert result.generation == approx(np.mean([tonnes for _, tonnes in rows]), rel=1e-3)
    assert result.sources[0].weekly_sd == approx(0.05, rel=0.15)
    assert kept.sources[0].weekly_sd > 0.12
    assert "2018-12-17 to 2018-12-23" in note(result, "unusual")
    assert list(result.tables()["series"].status).count("unusual") == 1


def test_a_lasting_change_is_neither_outliers_nor_weekly_variation(fitted):
    rows = noisy(416, seed=2, season=[1] * 12)
    result = fitted([(day, tonnes * (1.3 if day.year > 2022 else 1)) for day, tonnes in rows])
    assert result.sources[0].weekly_sd < 0.065
    assert not result.sources[0].left_out
    assert "above the whole" in note(result, "changed")


def test_monthly_totals_are_rates_over_each_months_own_days(fitted):
    result = fitted(months([2023, 2024], lambda _: 50))
    [source] = result.sources
    assert source.generation == approx(50)
    assert source.season == f"monthly({', '.join(['1'] * 12)})"
    assert source.weekly is None
    assert "cannot show weekly variation" in note(result, "no-weekly")


def test_a_leap_year_averages_its_tonnes_over_366_days(fitted):
    rows = months([2024], lambda day: 50 * SEASON[day.month - 1])
    assert fitted(rows).generation == approx(sum(tonnes for _, tonnes in rows) / 366, rel=1e-12)


def test_an_extra_heavy_season_does_not_raise_the_level(fitted):
    rows = months([2021, 2022, 2023], lambda day: 50 * SEASON[day.month - 1])
    result = fitted(rows[:30])
    assert result.generation == approx(fitted(rows).generation)
    assert "corrected for the season" in note(result, "adjusted")


@pytest.mark.parametrize(
    "rows",
    [
        months([2023, 2024], lambda _: 10),
        [(day, 70) for day in calendar_days(200)[::7]],
        weekdays(9),
    ],
    ids=["month", "week", "day"],
)
def test_a_partial_last_period_is_left_out(fitted, rows):
    result = fitted([*rows[:-1], (rows[-1][0], rows[-1][1] / 3)])
    assert result.generation == approx(10)
    assert "incomplete" in note(result, "partial")


@pytest.mark.parametrize("weekday", range(7))
def test_weekly_totals_survive_a_missing_week_and_moved_dates(fitted, weekday):
    days = calendar_days(7 * 40, MONDAY + timedelta(weekday))[::7]
    days[0] += timedelta(1)
    days[20] -= timedelta(1)
    del days[10]
    [source] = fitted([(day, 70) for day in days]).sources
    assert (source.every, source.generation, source.days) == ("week", approx(10), 39 * 7)


def test_loads_of_one_day_are_added_up_even_if_alike(fitted):
    result = fitted([(day, 7) for day, _ in weekdays(4) for _ in range(2)])
    assert result.generation == approx(10)
    assert "50% of the weight" in note(result, "copy")


def test_a_copied_daily_total_counts_once_but_a_second_entry_is_added(fitted):
    rows = weekdays(10)
    result = fitted([*rows, rows[7], (rows[9][0], 7)])
    assert result.generation == approx(10.1)
    assert "row 52" in note(result, "copy")
    assert "row 53" in note(result, "repeat")


def test_unweighed_loads_are_reported_with_their_likely_effect(fitted):
    rows = [(day, tonnes) for day, _ in weekdays(4) for tonnes in (6, 8)]
    assert "2.5% higher" in note(fitted([*rows, (MONDAY, "")]), "unweighed")


def test_sources_are_fitted_apart_whatever_their_letter_case(fitted):
    rows = [(day, tonnes, "Ward 10" if day.day > 1 else "ward  10") for day, tonnes in weekdays(20)]
    rows += [(day, tonnes / 2, "ward 9") for day, tonnes in weekdays(20)[50:]]
    rows += [(MONDAY, 999, "Total"), (MONDAY, 0, "closed")]
    result = fitted(rows, by="place")
    assert [(each.name, each.generation) for each in result.sources] == [
        ("ward 9", approx(5)),
        ("ward 10", approx(10)),
    ]
    assert {"total", "empty", "gap"} <= {each.kind for each in result.notes}


def test_the_correlation_of_the_sources_weeks_is_recovered(fitted):
    random = np.random.default_rng(3)
    noise = 0.6**0.5 * random.normal(size=300) + 0.4**0.5 * random.normal(size=(3, 300))
    rows = [
        (MONDAY + timedelta(weeks=week), 70 * (1 + 0.05 * score), name)
        for name, scores in zip("abc", noise, strict=True)
        for week, score in enumerate(scores)
    ]
    assert fitted(rows, by="place").weekly_correlation == approx(0.6, abs=0.07)


def test_a_forecast_that_the_line_takes_below_zero_gets_a_note(fitted):
    rows = months([2020, 2021], lambda day: 100 - 20 * (day.year - 2020 + day.month / 12))
    near, far = (fitted(rows, forecast=[year]) for year in (2022, 2030))
    assert not any(note.kind == "forecast" for note in near.notes)
    assert any("falls to nothing" in note.message for note in far.notes)


@pytest.mark.parametrize("days", [14, 21, 28])
def test_totals_of_several_weeks_give_the_level_and_no_weekly_figure(fitted, days):
    rows = [(day, 10 * days) for day in calendar_days(1100)[::days]]
    del rows[9]
    rows[4] = (rows[4][0] + timedelta(1), 10 * days)  # a holiday
    result = fitted(rows)
    (source,) = result.sources
    assert source.generation == approx(10)
    assert source.multipliers == approx([1] * 12)
    assert source.weekly is None
    assert {"gap", "no-weekly"} <= {note.kind for note in result.notes}


@pytest.mark.parametrize("second", [16, 31])
def test_rows_on_two_days_of_each_month_are_added_up_by_month(fitted, second):
    halves = months(range(2020, 2023), lambda day: 5 * SEASON[day.month - 1])
    rows = halves + [
        (day.replace(day=min(second, calendar.monthrange(day.year, day.month)[1])), tonnes)
        for day, tonnes in halves
    ]
    (source,) = fitted(rows).sources
    assert (source.every, source.weekly) == ("month", None)
    assert source.multipliers == approx(SEASON, abs=1e-3)


def test_monthly_totals_among_daily_rows_are_refused_and_each_part_fits(fitted):
    rows = months([2016, 2017], lambda day: 10) + weekdays(60)
    with pytest.raises(InputError, match="from 2016-01-01 to 2017-12-01"):
        fitted(rows)
    assert fitted(rows, until="2017-12-01").generation == approx(10)
    assert fitted(rows, since="2018").generation == approx(10)


def test_a_forecast_may_be_one_year_or_an_array(fitted):
    rows = months(range(2020, 2023), lambda day: 10)
    for years in 2030, np.array([2030]):
        assert fitted(rows, forecast=years).sources[0].forecast == approx((10,))
    with pytest.raises(InputError, match="path of the records"):
        fit(rows, date="day", weight="t", unit="t")


def test_the_trend_can_be_written_as_growth(tmp_path):
    path = tmp_path / "years.csv"
    path.write_text("year,tonnes\n2021,36500\n2022,40150\n2023,43800\n", encoding="utf-8")
    (row,) = fit(path, growth=True).rows()
    assert [row["generation"], float(row["growth"][:-1])] == pytest.approx([120, 100 / 12], 2e-3)
    found = fit(path, growth=True, forecast=2031, short_tons=True)
    (row,) = found.rows()
    assert (row["generation"], row["growth"]) == (pytest.approx(200 / 0.90718474, abs=0.2), "5.00%")
    assert "short tons a day, in 2031" in found.to_yaml()
    with pytest.raises(InputError, match="starts from one year"):
        fit(path, growth=True, forecast=[2030, 2035])
