"""The command that turns weighbridge records into `sources` rows."""

from pathlib import Path
from typing import Annotated

import typer

from capplan.cli.options import Json
from capplan.cli.shell import print_json, reporting_errors
from capplan.report.terminal.style import warn
from capplan.words import listed


def fit(
    history: Annotated[
        Path,
        typer.Argument(
            metavar="HISTORY", help="A CSV file or workbook, a row per load, day, week or month."
        ),
    ],
    date: Annotated[str, typer.Option("--date", metavar="COL", help="The column of dates.")],
    weight: Annotated[
        list[str],
        typer.Option("--weight", metavar="COL", help="A column of weights. Several are added up."),
    ],
    unit: Annotated[str, typer.Option("--unit", metavar="UNIT", help="kg, t, lb or short-ton.")],
    by: Annotated[
        list[str] | None,
        typer.Option("--by", metavar="COL", help="A column that names the source. Repeatable."),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option("--since", metavar="DATE", help="The first day, month or year to use."),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option("--until", metavar="DATE", help="The last day, month or year to use."),
    ] = None,
    forecast: Annotated[
        list[int] | None,
        typer.Option(
            "--forecast", metavar="YEAR", help="Carry the trend to this year. Give one per period."
        ),
    ] = None,
    date_order: Annotated[
        str | None,
        typer.Option(
            "--date-order", metavar="ORDER", help="dmy, mdy or ymd, where the dates do not tell."
        ),
    ] = None,
    decimal: Annotated[
        str | None,
        typer.Option(
            "--decimal", metavar="SIGN", help="point or comma, where the weights do not tell."
        ),
    ] = None,
    sheet: Annotated[
        str | None,
        typer.Option("--sheet", metavar="NAME", help="The sheet, if several have the columns."),
    ] = None,
    zero_gaps: Annotated[
        bool, typer.Option("--zero-gaps", help="Gaps and blanks mean no waste, not lost records.")
    ] = False,
    keep_outliers: Annotated[
        bool, typer.Option("--keep-outliers", help="Use every weight, however odd.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            help="Save the rows as .csv or .yaml; the whole result as .html, .xlsx or .json; "
            "or both in a folder.",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    as_json: Json = False,
) -> None:
    """What do our weighbridge records say?

    Finds each source's level, trend, season and weekly variation, as rows for a case.
    """
    from capplan.methods.fit import fit as fit_records
    from capplan.report.terminal.fit import show_fit

    # Not `shell.run`, which refuses the .csv and .yaml that the rows are saved as.
    with reporting_errors(as_json=as_json):
        result = fit_records(
            history,
            date=date,
            weight=weight,
            unit=unit,
            by=by or (),
            since=since,
            until=until,
            forecast=forecast or (),
            date_order=date_order,
            decimal=decimal,
            sheet=sheet,
            zero_gaps=zero_gaps,
            keep_outliers=keep_outliers,
        )
        written = () if out is None else result.save(out, force=force)
        if as_json:
            print_json(result.to_dict())
        else:
            show_fit(result, rows=out is None)
        if written:
            warn(f"\nWrote {listed(map(str, written))}")
