"""Dates, clock readings and durations, as seconds."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Context, Decimal, localcontext

from lapspec_exact.io.cells import Cell

SECONDS_IN = {
    **dict.fromkeys(("d", "day", "days"), "86400"),
    **dict.fromkeys(("h", "hr", "hour", "hours"), "3600"),
    **dict.fromkeys(("min", "minute", "minutes"), "60"),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "1"),
    **dict.fromkeys(("ms", "msec", "milliseconds"), "1e-3"),
    **dict.fromkeys(("us", "µs", "μs", "usec", "microseconds"), "1e-6"),
    **dict.fromkeys(("ns", "nanoseconds"), "1e-9"),
    "ps": "1e-12",
}

_WHOLE, _DECIMAL = "[0-9]{1,20}", r"[0-9]{1,20}(?:\.[0-9]{1,20})?"
# Both give days, hours, minutes and seconds. In a negative duration only the days have a sign.
_CLOCK = re.compile(
    rf"(?:(-?{_WHOLE}) days?,? \+?)?({_WHOLE}):([0-9]{{2}}):([0-9]{{2}}(?:\.{_WHOLE})?)"
)
_ISO_DURATION = re.compile(
    rf"P(?:(-?{_WHOLE})D)?(?:T(?:({_WHOLE})H)?(?:({_WHOLE})M)?(?:(-?{_DECIMAL})S)?)?"
)
_WITH_UNIT = re.compile(rf"(-?{_DECIMAL}(?:e[-+]?[0-9]{{1,2}})?) ?(\w+)")
_PART_OF_A_SECOND = re.compile(r"(?<=:[0-9]{2}:[0-9]{2})\.[0-9]{1,20}")
_EXACT = Context(prec=300)  # more digits than these patterns can hold


def _duration(text: str) -> Decimal | None:
    if match := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = map(Decimal, match.groups("0"))
        return 60 * (60 * (24 * days + hours) + minutes) + seconds
    match = _WITH_UNIT.fullmatch(text)
    if match and match[2] in SECONDS_IN:
        return Decimal(match[1]) * Decimal(SECONDS_IN[match[2]])
    return None


def _dates(texts: list[str]) -> list[Decimal]:
    """The part of a second is kept apart, since `datetime` would cut it to microseconds."""
    moments = [datetime.fromisoformat(_PART_OF_A_SECOND.sub("", text)) for text in texts]
    parts = (_PART_OF_A_SECOND.search(text) for text in texts)
    return [
        (moment - moments[0]) // timedelta(seconds=1) + Decimal(part[0] if part else 0)
        for moment, part in zip(moments, parts, strict=True)
    ]


def _with_hyphens(text: str) -> str:
    """2024/03/10 and 10.03.2024 as 2024-03-10. With slashes, the day and month could be swapped."""
    text = re.sub(r"^([0-9]{2})\.([0-9]{2})\.([0-9]{4})", r"\3-\2-\1", text)
    return re.sub(r"^([0-9]{4})[/.]([0-9]{2})[/.]", r"\1-\2-", text)


def elapsed_seconds(cells: Sequence[Cell]) -> list[Cell] | None:
    """Decimal seconds from the first cell; None for a kind of date that is ambiguous or unknown."""
    texts = [_with_hyphens(re.sub(",(?=[0-9])", ".", str(cell))) for cell in cells]
    with localcontext(_EXACT):
        seconds = [second for second in map(_duration, texts) if second is not None]
        if len(seconds) < len(texts):
            try:
                seconds = _dates(texts)
            except (ValueError, TypeError):
                return None
        return [f"{second - seconds[0]:f}" for second in seconds]
