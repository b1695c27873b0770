"""The commands that have a result. Each passes its flags to the Python function of its name."""

from pathlib import Path

import typer

from capplan.cli import options
from capplan.cli.options import CASE, CHOICES, FORCE, OUT, PARALLEL, SEED, option, solving
from capplan.cli.shell import Arguments, method
from capplan.report.saving import check_out
from capplan.support import defaults
from capplan.support.files import check_writable, user_path


def _study_folder(given: Arguments) -> None:
    given.setdefault("out", Path(f"{user_path(given['case']).resolve().stem}-study"))


method(
    "study",
    "Solve, find alternatives, stress-test them and recommend one.",
    option(
        "--out DIR",
        "The folder for report.html, results.xlsx and results.json.",
        show_default="CASE-study",
    ),
    option("--within SHARE", "How much dearer an alternative may be.", defaults.WITHIN),
    option("--count N", "Different plans, with the optimum.", defaults.COUNT),
    option("--runs N", "Futures to simulate.", show_default="1000, or 250 if large"),
    *(*CASE, SEED, *solving(defaults.STUDY_TIME_LIMIT), *PARALLEL, FORCE),
    prepare=_study_folder,
)

method(
    "solve",
    "What should we build, and when?",
    option("--plan FILE", "Price this plan (JSON or YAML) instead."),
    option("--export FILE", "Also write the model as MPS."),
    *(*CHOICES, *CASE, *solving(), OUT, FORCE),
)


def _band(given: Arguments) -> None:
    count, every = given.get("count"), given.pop("every")
    if every and count is not None:
        raise typer.BadParameter("Give --count or --all, not both.")
    if "within" in given:
        targets = given["within"] = [options.share(each) for each in given["within"].split(",")]
        if len(targets) > 1 and count not in (None, len(targets) + 1):
            raise typer.BadParameter(
                f"{len(targets)} targets give {len(targets) + 1} plans with the optimum,"
                f" not {count}. Leave --count out."
            )
    given.setdefault("count", None if every else defaults.COUNT)


method(
    "alternatives",
    "What else is nearly as cheap, but really different?",
    option(
        "--within SHARES",
        "How much dearer a plan may be. For population, one each: 2.5%,5%,7.5%.",
        show_default="5%",
    ),
    option("--limit MONEY", "Or the most that a plan may cost."),
    option("--count N", "Plans to show, with the optimum.", show_default=str(defaults.COUNT)),
    option("--all", "List every build schedule.", to="every"),
    option(
        "--method NAME",
        "bbs, hsj, random or population.",
        show_default="bbs for builds, hsj for flows",
    ),
    option("--vary WHAT", "builds or flows.", show_default="builds, if any"),
    option("--ranges", "Find each facility's least and most in the band."),
    option("--statistic NAME", "What population judges on: mean, p95, cvar95 or max.", "mean"),
    *(*CHOICES, *CASE, SEED, *solving(defaults.SEARCH_TIME_LIMIT), *PARALLEL, OUT, FORCE),
    prepare=_band,
)

method(
    "simulate",
    "How does each plan hold up week by week?",
    option("--plan FILE...", "A plan to run in place of the optimum.", to="plans"),
    option("--within SHARE", "Also run the optimum and alternatives up to this much dearer."),
    option("--runs N", "Futures to simulate.", 1000, min=1),
    option(
        "--policy NAME",
        "adaptive reroutes as an operator would; fixed keeps the plan's shares and counts"
        " breaches.",
        "adaptive",
    ),
    option(
        "--threshold NAME=TONNES...",
        "How often is a stream, source or facility above this in a week?",
        to="thresholds",
    ),
    *(*CASE, SEED, *solving(help="For finding the plans. Any but the default ends the runs too.")),
    *(*PARALLEL, OUT, FORCE),
)

method(
    "bounds",
    "What if all we know is ranges?",
    option(
        "--method NAME",
        "two-step: the low plan stays within the high one. corners: each end by itself."
        " classic: the high plan contains the low one. ga: Jin et al.'s genetic algorithm.",
        "two-step",
    ),
    option("--curve NAME", "exact, or quadratic for Sun and Huang's fitted lines.", "exact"),
    option("--pieces N", "Lines per curve, for --curve quadratic.", show_default="4"),
    *(*CASE, SEED, *solving(), OUT, FORCE),
)

method(
    "hedge",
    "Which plan is best under uncertainty?",
    option("--method NAME", "milp chooses builds; ga also chooses routing proportions.", "milp"),
    option("--minimize NAME", "mean, cvar95 or max; with ga also p95, sd or range.", "mean"),
    option(
        "--allow-violation SHARE",
        "With ga: the share of weeks in which each limit may be breached, such as 10%.",
    ),
    option("--max-cost MONEY", "With ga: the most that the mean cost may be."),
    option(
        "--policy NAME",
        "With ga: adaptive or fixed, as in simulate. The default is fixed with"
        " --allow-violation, or if routing is all there is to choose.",
    ),
    option("--runs N", "Fresh runs that check the result.", 1000, min=1),
    *(*CASE, SEED, *solving(), *PARALLEL, OUT, FORCE),
)

_WHAT_IF = (*CASE, *solving(), *PARALLEL, OUT, FORCE)
method("compare", "How do the scenarios differ?", *_WHAT_IF)
method("sensitivity", "Which inputs matter?", *_WHAT_IF)

_TRADE_OFF = (*CASE, *solving(gap=defaults.FINE_GAP), *PARALLEL, OUT, FORCE)
method(
    "frontier",
    "What does a greener plan cost?",
    option("--of MEASURE", "emissions, recycling or diversion.", "emissions"),
    option("--points N", "Evenly spaced targets, from the cheapest plan to the best.", 5),
    *_TRADE_OFF,
)
method(
    "strategies",
    "What should we commit to now, and what can wait?",
    option("--commit N", "Periods for which a strategy's decisions are held.", 1),
    *_TRADE_OFF,
)


def _check_fit_out(out: Path, *, force: bool, inputs: tuple[Path, ...]) -> None:
    from capplan.methods.fit.result import ROW_SUFFIXES

    out = user_path(out)
    if out.suffix.lower() in ROW_SUFFIXES and not out.is_dir():
        check_writable(out, force=force, inputs=inputs)
    elif check_out(out, force=force, inputs=inputs) != (out,):
        check_writable(out / "sources.csv", force=force, inputs=inputs)


method(
    "fit",
    "What do our weighbridge records say?\n\n"
    "Finds each source's level, trend, season and weekly variation, as rows for a case."
    " Dates, weights and unit need naming only where the table is not plain.",
    options.argument("HISTORY", "A CSV file or workbook of loads, or of totals by period."),
    option("--date COL...", "The column of dates. Or several that make one."),
    option("--weight COL...", "A column of weights. Several are added up."),
    option("--unit UNIT", "kt, kg, t, lb or short-ton."),
    option("--by COL...", "A column that names the source."),
    option("--since DATE", "The first day, month or year to use."),
    option("--until DATE", "The last day, month or year to use."),
    option("--forecast YEAR...", "Carry the trend to this year, one a period."),
    option("--growth", "Write the trend as growth, from one --forecast year or else the last."),
    option("--short-tons", "Write the rows in short tons, for a case with US units."),
    option("--date-order ORDER", "dmy, mdy or ymd, where the dates do not tell."),
    option(
        "--every PERIOD",
        "What a row stands for, where the dates do not tell: day, week, four-weeks, month,"
        " quarter, half-year or year.",
    ),
    option("--year-start MONTH", "The first month of a financial year."),
    option("--decimal SIGN", "point or comma, where the weights do not tell."),
    option("--sheet NAME", "The sheet, if several have the columns."),
    option("--zero-gaps", "Gaps and blanks mean no waste, not lost records."),
    option("--keep-outliers", "Use every weight, however odd."),
    option("--keep-totals", "Count dated rows that look like subtotals."),
    option(
        "--out PATH",
        "Save the rows as .csv or .yaml; the whole result as .html, .xlsx or .json;"
        " or both in a folder.",
    ),
    options.REPLACE,
    check=_check_fit_out,
)
