"""The grammar of a cell, the same in every file format: text to value, and back."""

import json
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import astuple
from fractions import Fraction
from typing import Any

from capplan.case import limits, units
from capplan.case.column import Column
from capplan.case.numbers import (
    AmbiguousNumberError,
    NumberError,
    NumberStyle,
    number_style,
    parse_number,
    split_magnitude,
)
from capplan.case.schema import Amount
from capplan.case.text import CONTROL, fold, is_blank, quoted, tidy
from capplan.support.words import counted, did_you_mean
from sim.distributions import Distribution, Interval, Lognormal, Normal, Triangular, Uniform

_DISTRIBUTIONS: dict[str, tuple[type[Any], tuple[str, ...]]] = {
    "uniform": (Uniform, ("low", "high")),
    "triangular": (Triangular, ("low", "mode", "high")),
    "normal": (Normal, ("mean", "sd")),
    "lognormal": (Lognormal, ("mean", "sd")),
}
_CALL = re.compile(r"([A-Za-z]{4,}) ?\((.*)\)")
_DASHED = re.compile(r"([\d.,%]+) ?(?:-|–|—|…|\.\.\.|to) ?([\d.,%]+)")
_SYNONYMS = {"t/day": "t/d", "t/wk": "t/week", "t/year": "t/yr", "t/a": "t/yr"}
_SYNONYMS |= {"true": "yes", "false": "no"}
_MEAN_TOLERANCE = 0.01 + 1e-9


class CellError(ValueError):
    """A cell is wrong. The message quotes the value and gives the remedy."""


class Monthly(tuple[float, ...]):
    """Twelve multipliers. The type tells them from one value per period when they are written."""

    __slots__ = ()


def parse_value(
    raw: object, column: Column, periods: int, style: NumberStyle = NumberStyle.PLAIN
) -> Any:
    """The value of a cell, given as text or as Python values. Raises CellError."""
    if isinstance(raw, Mapping):
        raise CellError("This holds keys where a value belongs. Check the indentation.")
    if isinstance(raw, str) and len(raw) > limits.TEXT_LENGTH:
        raise CellError(f"{quoted(raw)} is longer than {limits.TEXT_LENGTH:,} characters.")
    if raw is None:
        value: object = None
    elif column.form == "series":
        value = _series(raw, column, periods, style)
    elif column.form in ("names", "decisions"):
        value = _names(raw, whole=column.form == "decisions") or None
    elif column.form == "season":
        value = _season(raw, style)
    elif is_list(raw) or (column.form not in ("name", "text") and str(raw).lstrip()[:1] == "["):
        raise CellError(f"{quoted(format_value(raw))} is a list, but this takes a single value.")
    elif column.form in ("name", "text"):
        value = _text(raw, column.form == "name") or None
    elif column.form == "choice":
        value = _choice(raw, column)
    elif column.form == "weekly":
        value = _weekly(raw, style)
    else:
        value = _single(raw, column, style)
    if value is None and column.required:
        raise CellError("This is blank, but needs a value.")
    return column.default if value is None else value


def format_value(value: object) -> str:
    """Any cell's value in the grammar, so that it reads back exactly."""
    if value is None or isinstance(value, str | bool):
        return "none" if value is None else str(value)
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return "unlimited" if value == math.inf else repr(float(value)).removesuffix(".0")
    if isinstance(value, Interval):
        return "..".join(map(format_value, value.ends))
    if isinstance(value, Uniform | Triangular | Normal | Lognormal):
        return f"{type(value).__name__.lower()}({', '.join(map(format_value, astuple(value)))})"
    if is_list(value):
        items = list(value)  # type: ignore[call-overload]
        inner = ", ".join(map(format_value, items))
        if isinstance(value, Monthly):
            return f"monthly({inner})"
        names = isinstance(value, tuple) and all(isinstance(item, str) for item in items)
        if names and (re.search("[,;]", "".join(items)) or _quoted_names(inner)):
            return json.dumps(items, ensure_ascii=False)
        return inner if names else f"[{inner}]"
    return str(value)


def multiplied(value: Any, times: float, column: Column) -> Any:
    """A cell's value times a number. Blank and unlimited stay. Raises CellError."""
    if isinstance(value, tuple):
        return tuple(multiplied(each, times, column) for each in value)
    if value is None:
        return None
    product = _scaled(float(value) if isinstance(value, int) else value, Fraction(str(times)))
    try:
        return (
            _single(product, column, NumberStyle.POINT)
            if column.form == "whole"
            else _amount(product, column, NumberStyle.POINT)
        )
    except CellError as error:
        problem = str(error).partition(" Did you mean")[0]
        sum_ = f"{format_value(value)} times {format_value(times)}"
        raise CellError(f"{sum_} does not fit: {problem} Give another factor.") from None


def is_list(raw: object) -> bool:
    return (
        isinstance(raw, Iterable)
        and not isinstance(raw, str | bytes | Mapping)
        and getattr(raw, "ndim", 1) > 0
    )


def mean(amount: Amount | None) -> float:
    return amount.mean if isinstance(amount, Distribution) else amount or 0.0


def ends(amount: Amount | None) -> tuple[float, float]:
    """The least and the most, with a blank as 0."""
    if isinstance(amount, Distribution):
        return min(amount.ends), max(amount.ends)
    return amount or 0.0, amount or 0.0


def _text(raw: object, is_name: bool) -> str:
    text = format_value(raw)
    text = tidy(text) if is_name else "\n".join(text.strip().splitlines())
    if CONTROL.search(text):
        raise CellError(f"{quoted(text)} holds a control character. Type it again.")
    if is_name and len(text) > limits.NAME_LENGTH:
        raise CellError(f"{quoted(text)} is longer than {limits.NAME_LENGTH} characters.")
    if is_name and text == "*":
        raise CellError("'*' cannot be a name: in an address it means every row.")
    return text


def _names(raw: Any, *, whole: bool) -> tuple[str, ...]:
    """Names between commas or, in a list whose items are `whole`, names that may hold one."""
    items = list(raw) if is_list(raw) else _quoted_names(format_value(raw))
    if not (items and whole):
        text = ",".join(map(format_value, items if items or is_list(raw) else [raw]))
        items = re.split("[,;]", text)
    return tuple(filter(None, (_text(name, True) for name in items)))


def _quoted_names(text: str) -> list[str]:
    """The names of a cell such as `["Smith, Inc", "tip"]`, or none."""
    if re.fullmatch(r'\s*\[\s*".*"\s*\]\s*', text, re.DOTALL):
        with suppress(ValueError, RecursionError):
            return [format_value(each) for each in json.loads(text)]
    return []


def _choice(raw: object, column: Column) -> str | None:
    text = fold(format_value(raw)).replace(" ", "")
    text = _SYNONYMS.get(text, text)
    if is_blank(text):
        return None
    if text not in column.choices:
        raise CellError(f"{quoted(raw)} is not allowed. Choose from: {', '.join(column.choices)}.")
    return text


def _split(text: str, count: int) -> list[str]:
    """The items of a list or of a call. A bare comma separates only where nothing else does."""
    for separator in (";", ", ", ","):
        items: list[list[str]] = []
        depth = 0
        for piece in text.split(separator):
            if depth > 0:
                items[-1].append(piece)
            else:
                items.append([piece])
            depth += piece.count("(") - piece.count(")")
        if len(items) > 1 and (separator == ";" or len(items) == count):
            break
    return [separator.join(item).strip() for item in items]


def _style_within(parts: Iterable[str], style: NumberStyle) -> NumberStyle:
    # A spreadsheet that saves decimal commas leaves text cells as they were typed, perhaps with
    # points. So the file's commas say nothing of a number inside an interval, call or list.
    return number_style(parts, NumberStyle.UNKNOWN if style is NumberStyle.COMMA else style)


def _series(raw: Any, column: Column, periods: int, style: NumberStyle) -> object:
    if isinstance(raw, str) and (text := tidy(raw)).startswith("["):
        if not text.endswith("]"):
            raise CellError(f"{quoted(raw)} has no closing ]. Write it like [500, 450, 400].")
        items = _split(text[1:-1], periods)
        style = _style_within(items, style)
    elif is_list(raw):
        items = list(raw)
    else:
        return _amount(raw, column, style)
    _check_magnitudes(items, style)
    values = tuple(_amount(item, column, style) for item in items)
    if periods and len(values) != periods:
        raise CellError(
            f"{quoted(format_value(items))} has {counted(len(values), 'value')}, but the case has "
            f"{counted(periods, 'period')}. Give one for each period, or a single value for all."
        )
    if all(value is None for value in values):
        return None
    if None in values and column.no_gaps:
        raise CellError(
            f"{quoted(format_value(values))} has a blank. Give a value for every period."
        )
    return values


def _single(raw: object, column: Column, style: NumberStyle) -> Amount | None:
    value = _amount(raw, column, style)
    if value is None or column.form == "amount":
        return value
    if isinstance(value, Distribution):
        raise CellError(f"{quoted(format_value(raw))} is an estimate. Give a single number here.")
    if value == math.inf:
        return None
    if column.form == "whole":
        if not value.is_integer():
            raise CellError(f"{quoted(raw)} is not a whole number.")
        return int(value)
    return value


def _amount(raw: object, column: Column, style: NumberStyle) -> Amount | None:
    """A number or an estimate that lies within the column's range."""
    value: Amount
    if isinstance(raw, str):
        text = tidy(raw)
        if is_blank(text):
            return None
        if "%" in text and not column.percent:
            raise CellError(f"{quoted(raw)} is a percentage. Give the amount itself.")
        _check_magnitude_fits(text, column)
        value = _read_amount(text, style)
    elif isinstance(raw, Distribution):
        value = raw
    elif isinstance(raw, numbers.Number) and not isinstance(raw, bool | complex):
        value = _read_amount(format_value(raw), NumberStyle.POINT)
    elif raw is None:
        return None
    else:
        raise CellError(f"{quoted(format_value(raw))} is not a number.")
    if column.factor != 1 and not _shape_problem(value):
        value = _scaled(value, column.factor)
    if (
        problem := _shape_problem(value)
        or _range_problem(value, column, raw)
        or _order_problem(value, column)
    ):
        raise CellError(f"{quoted(format_value(raw))} {problem}")
    return value


def _read_amount(text: str, style: NumberStyle) -> Amount:
    if text.lower() == "unlimited":
        return math.inf
    if call := _CALL.fullmatch(text):
        if call[1].lower() not in _DISTRIBUTIONS:
            hint = did_you_mean(call[1], _DISTRIBUTIONS)
            raise CellError(f"{quoted(call[1])} is not a distribution. {hint}")
        kind, parameters = _DISTRIBUTIONS[call[1].lower()]
        parts = _split(call[2], len(parameters))
        if len(parts) != len(parameters):
            form = f"{call[1].lower()}({', '.join(parameters)})"
            raise CellError(f"{quoted(text)} needs {len(parameters)} numbers: {form}.")
    elif text.count("..") == 1 and "..." not in text:
        kind, parts = Interval, [part.strip() for part in text.split("..")]
        if not all(parts):
            raise CellError(f"{quoted(text)} needs both ends, such as 260..340.")
    else:
        return _number(text, style)
    style = _style_within(parts, style)
    _check_magnitudes(parts, style)
    estimate: Distribution = kind(*(_number(part, style) for part in parts))
    return estimate


def _times(value: float, factor: Fraction) -> float:
    """By its decimal digits, so that 1.1 million is exactly 1,100,000."""
    if factor == 1 or not abs(value) < 1e100:
        return value
    return float(Fraction(str(value)) * factor)


def _scaled(value: Any, factor: Fraction) -> Any:
    if isinstance(value, float):
        return _times(value, factor)
    return type(value)(*(_times(each, factor) for each in astuple(value)))


def _check_magnitude_fits(text: str, column: Column) -> None:
    """`5m` is no number of km or years, and `6M` under `($m)` may or may not be said twice."""
    if not any(split_magnitude(part.strip())[1] for part in re.split(r"\.\.|[,;()]", text)):
        return
    if column.multiple:
        raise CellError(
            f"{quoted(text)} is under a heading that is already in thousands or millions. "
            "Give the number alone."
        )
    if not units.is_large(column.attribute):
        raise CellError(f"{quoted(text)} is not a number. Give it with no unit.")


def _check_magnitudes(parts: Iterable[object], style: NumberStyle) -> None:
    """In `5..7M` the 5 is surely millions too, but in `500..1.2k` it is not thousands."""
    texts = [tidy(part) if isinstance(part, str) else format_value(part) for part in parts]
    large = [text for text in texts if split_magnitude(text)[1]]
    bare = [text for text in texts if large and re.fullmatch(r"\D{0,4}\d[\d.,]*", text)]
    for text in bare:
        if 0 < 50 * abs(_number(text, style)) < abs(_number(large[0], style)):
            raise CellError(
                f"{quoted(text)} stands beside {quoted(large[0])}. "
                "Give each number its own size, such as 5M..7M."
            )


def _number(text: str, style: NumberStyle) -> float:
    digits, power = split_magnitude(text)
    try:
        return _times(parse_number(digits, style), Fraction(10**power))
    except AmbiguousNumberError as error:
        raise CellError(f"{error}{f' Keep the rest of {quoted(text)}.' * bool(power)}") from None
    except NumberError:
        if dashed := _DASHED.fullmatch(text):
            remedy = f"For a range, write {dashed[1]}..{dashed[2]}."
        elif re.match(r"\d{4}-\d\d-\d\d", text):
            remedy = "The spreadsheet may have turned it into a date: format the cell as a number."
        elif text.startswith(("#", "=")):
            remedy = "Mend the formula, or type its value."
        elif text.lower().lstrip(".") in ("inf", "infinity", "∞"):
            remedy = "For no limit, write unlimited."
        else:
            remedy = (
                "Write it like 500, 20e6, 1.2 million or 260..340, with no unit, or leave it blank."
            )
        raise CellError(f"{quoted(text)} is not a number. {remedy}") from None


def _shape_problem(value: Amount) -> str:
    if isinstance(value, float):
        return ""
    if not isinstance(value, Uniform | Triangular | Normal | Lognormal):
        return "is not one of the distributions that a case can hold."
    parameters = astuple(value)
    if not all(abs(each) <= limits.NUMBER for each in parameters):
        return f"holds something other than a number up to {limits.NUMBER:g}."
    if isinstance(value, Normal | Lognormal):
        if value.sd < 0:
            return "has a negative standard deviation. Give the mean, then the deviation."
        if isinstance(value, Lognormal) and value.average < 1 / limits.NUMBER:
            return "needs a mean above 0: that of the number itself, not of its logarithm."
    return ""


def _order_problem(value: Amount, column: Column) -> str:
    if not isinstance(value, Uniform | Triangular) or (column.curve and type(value) is Interval):
        return ""
    ordered = type(value)(*sorted(astuple(value)))
    return "" if ordered == value else f"is out of order. Did you mean {format_value(ordered)}?"


def _range_problem(value: Amount, column: Column, raw: object) -> str:
    if value == math.inf:
        return "" if column.unlimited else "is not allowed here. Give a number."
    least, most = ends(value)
    verb = "is" if isinstance(value, float) else "reaches"
    if least < column.low or (column.above and least == column.low):
        if isinstance(value, Normal) and value.average > column.low:
            return f"reaches below {column.low:g} too often. Use lognormal, or a smaller deviation."
        if column.above:
            return f"must be above {column.low:g}."
        if column.low == 0:
            return f"{'is negative' if verb == 'is' else 'reaches below 0'}. Give 0 or more."
        return f"{verb} below {column.low:g}, the least allowed."
    if most > column.high:
        if not column.share:
            return f"{verb} above {column.high:g}, the most allowed."
        text = format_value(raw)
        if most <= 100 and not all("%" in end for end in text.split("..")):
            meant = re.sub(r"(\d+(?:[.,]\d+)?)(?: ?%)?", r"\1%", tidy(text))
            return f"{verb} above 1, which is 100%. Did you mean {meant}?"
        return f"{verb} above 100%. Give a share from 0% to 100%."
    return ""


_MULTIPLIER = Column("amount", "", "%")


def _weekly(raw: object, style: NumberStyle) -> Distribution | None:
    value = _amount(raw, _MULTIPLIER, style)
    if value is None or value == 1:
        return None
    shown = quoted(format_value(raw))
    if not isinstance(value, Uniform | Triangular | Normal | Lognormal) or value.mean < 1e-9:
        raise CellError(f"{shown} is not a multiplier that varies, such as uniform(0.8, 1.2).")
    if isinstance(value, Interval):
        value = Uniform(*value.ends)
    if abs(value.mean - 1) > _MEAN_TOLERANCE:
        meant = type(value)(*(round(each / value.mean, 3) for each in astuple(value)))
        raise CellError(
            f"{shown} has a mean of {value.mean:.4g}, but a weekly multiplier's mean must be 1. "
            f"Did you mean {format_value(meant)}?"
        )
    return value


def _season(raw: Any, style: NumberStyle) -> Monthly | None:
    shown = quoted(format_value(raw))
    if is_list(raw):
        items = list(raw)
    elif is_blank(text := tidy(str(raw))):
        return None
    elif inner := re.fullmatch(r"(?i)monthly ?\((.*)\)|\[(.*)\]", text):
        items = _split(inner[1] or inner[2] or "", 12)
        style = _style_within(items, style)
    else:
        items = []
    months = [_amount(item, _MULTIPLIER, style) for item in items]
    if len(months) != 12 or not all(isinstance(month, float) for month in months):
        raise CellError(f"{shown} is not monthly(...) with twelve numbers, January first.")
    season = Monthly(map(mean, months))
    average = sum(season) / 12
    if abs(average - 1) > _MEAN_TOLERANCE:
        meant = Monthly(round(month / average, 3) if average else 1.0 for month in season)
        raise CellError(
            f"{shown} has a mean of {average:.4g}, but the twelve multipliers' mean must be 1. "
            f"Did you mean {format_value(meant)}?"
        )
    return season
