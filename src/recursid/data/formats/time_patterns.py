"""What looks like a time: in a cell, and in a column's heading."""

import re

# The name of a time column, in English or German, or as Home Assistant or an oscilloscope writes it
TIME_NAME = re.compile(r"(?i)time|date|stamp|zeit|last_(changed|updated)|^(t|ts|s|sec|seconds|x-axis)\b")

# A stamp without a date, such as 12:30:05, 12:30 or 00:00,5
COLON_STAMP = re.compile(r"-?[0-9]{1,9}(?::[0-9]{1,3}){1,2}(?:[.,][0-9]+)?")

# Headings such as hh:mm, min:sec and mm:ss:cc
_HOURS = "(?:hh?|hrs?|hours?|std)"
_MINUTES = "(?:mm?|mins?|minutes?)"
_SECONDS = "(?:ss?|se[ck]s?|seconds?)"
_BETWEEN = r"\]?\s*[:_. -]\s*"
_NAMES_HOURS = re.compile(rf"(?i)(?<![a-z])(?:{_HOURS}{_BETWEEN}{_MINUTES}|hhmm(?:ss)?)(?![a-z])")
_NAMES_SECONDS = re.compile(rf"(?i)(?<![a-z])(?:{_MINUTES}{_BETWEEN}{_SECONDS}|(?:hh)?mmss)(?![a-z])")
_NAMES_A_FRACTION = re.compile(rf"(?i){_SECONDS}:(?:ms|cs|cc|s{{2,3}}|0{{2,3}})(?![a-z])")


def heading_in_minutes(heading: str) -> bool | None:
    """True for a heading such as mm:ss, and False for hh:mm. None if it names neither, or all three fields."""
    names_hours = bool(_NAMES_HOURS.search(heading))
    names_seconds = bool(_NAMES_SECONDS.search(heading))
    if names_hours == names_seconds:
        return None
    return names_seconds


def heading_has_fraction(heading: str) -> bool:
    """Whether a field follows the seconds, as in a stopwatch's mm:ss:cc."""
    return bool(_NAMES_A_FRACTION.search(heading))
