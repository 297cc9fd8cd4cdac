"""When local clocks change for daylight saving."""

from datetime import datetime
from zoneinfo import ZoneInfo

_ZONES = (  # One for each rule in wide use
    "Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/New_York", "Australia/Sydney", "Pacific/Auckland",
    "America/Santiago", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip


def some_zone_jumps(before: datetime, after: datetime, jump: float) -> bool:
    """Whether the offset from UTC changes by `jump` seconds between these local times, in any of the zones."""
    for zone in map(ZoneInfo, _ZONES):
        old = zone.utcoffset(before)
        new = zone.utcoffset(after.replace(fold=1))  # The later one of a time that comes twice
        if old is not None and new is not None and (new - old).total_seconds() == jump:
            return True
    return False
