"""A timetable turns times of day into moments, and reads no clock to do it.

A moment is in seconds since 1970, as `time.time` gives it.
"""

import bisect
import functools
from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from lightd.config.models import EntryConfig, LocationConfig
from lightd.parsing.times import DAY_S, TimeOfDay

HORIZON_DEGREES = -50 / 60  # as in almanacs: the sun's radius, and how far the air bends its light
NOON_S = DAY_S // 2
MAX_SEARCH_DAYS = 380  # near a pole, the next sunset may be a year away
# Whether a span runs over midnight must not change with the seasons. So to decide that, the sun
# stands for the earliest hour that it is likely to mean as a start, and the latest as an end.
_AS_START_S = {"sunrise": 3 * 3600, "sunset": NOON_S}
_AS_END_S = {"sunrise": NOON_S, "sunset": DAY_S}


class Occurrence(NamedTuple):
    moment: float
    name: str
    day: date  # the one that it belongs to, though an offset may carry it past midnight


class _Event(NamedTuple):
    """A time of day, on one day."""

    moment: float
    happens: bool  # if not, the moment is noon in a polar night, and midnight in a polar day


class Timetable(NamedTuple):
    location: LocationConfig | None
    zone: tzinfo | None = None  # None is this machine's

    def local(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, UTC).astimezone(self.zone)

    def occurrences(
        self, entries: Mapping[str, EntryConfig], after: float, until: float
    ) -> list[Occurrence]:
        """In the order of their moments, then of the clock, then of the config."""
        found = [
            occurrence
            for name, entry in entries.items()
            for occurrence in self.of_entry(name, entry, after, until)
        ]
        return sorted(found, key=lambda it: (it.moment, it.day, entries[it.name].at.offset_s))

    def of_entry(
        self, name: str, entry: EntryConfig, after: float, until: float | None = None
    ) -> Iterator[Occurrence]:
        until = after + MAX_SEARCH_DAYS * DAY_S if until is None else until
        for day in self._days_around(after, until):
            if day.weekday() in entry.days:
                moment, happens = self._moment(entry.at, day)
                if happens and after < moment <= until:
                    yield Occurrence(moment, name, day)

    def within(self, span: tuple[TimeOfDay, TimeOfDay], now: float) -> tuple[bool, float]:
        """Whether it is between these times of day now, and when that may next change."""
        start, end = span
        days_later = timedelta(days=_runs_over_midnight(start, end))
        spans = [
            (self._moment(start, day).moment, self._moment(end, day + days_later).moment)
            for day in self._days_around(now, now)
        ]
        edges = (edge for span in spans for edge in span if edge > now)
        return any(first <= now < last for first, last in spans), min(edges)

    def _days_around(self, first: float, last: float) -> Iterator[date]:
        """With a margin, since a sunset after midnight and an offset can add up to over a day."""
        start, end = self.local(first).toordinal(), self.local(last).toordinal()
        return map(date.fromordinal, range(start - 2, end + 3))

    def _moment(self, time: TimeOfDay, day: date) -> _Event:
        if not time.sun:
            return _Event(self._on_the_clock(day, time.offset_s), happens=True)
        assert self.location
        latitude, longitude = self.location.latitude, self.location.longitude
        # In a zone far from its longitude, this day's noon is another day's in Greenwich.
        noon = self._on_the_clock(day, NOON_S) + longitude / 360 * DAY_S
        sun = _sun(time.sun, datetime.fromtimestamp(noon, UTC).date(), latitude, longitude)
        return _Event(sun.moment + time.offset_s, sun.happens)

    def _on_the_clock(self, day: date, seconds: int) -> float:
        """When the clock first shows this time, or jumps past it as daylight saving begins."""
        shown = datetime(day.year, day.month, day.day) + timedelta(seconds=seconds)
        first, second = (shown.replace(tzinfo=self.zone, fold=it).timestamp() for it in (0, 1))
        if first <= second:
            return first
        around = range(int(second), int(first) + 1)
        jump = bisect.bisect_left(around, shown, key=lambda it: self.local(it).replace(tzinfo=None))
        return around[jump]


def _runs_over_midnight(start: TimeOfDay, end: TimeOfDay) -> bool:
    if start.sun == end.sun:
        return end.offset_s <= start.offset_s
    start_s = _AS_START_S[start.sun] if start.sun else start.offset_s
    end_s = _AS_END_S[end.sun] if end.sun else end.offset_s
    return end_s <= start_s


@functools.lru_cache(maxsize=1024)
def _sun(event: str, day: date, latitude: float, longitude: float) -> _Event:
    """Searches the half day before or after noon for the second at which the sun is on the horizon.

    astral's own `sunrise` and `sunset` find nothing on a day when the event moves past midnight,
    whether the local one or Greenwich's.
    """
    from astral import Observer, sun

    observer = Observer(latitude, longitude)

    def is_down(moment: int) -> bool:
        when = datetime.fromtimestamp(moment, UTC)
        return sun.elevation(observer, when, with_refraction=False) < HORIZON_DEGREES

    noon = round(sun.noon(observer, day).timestamp())
    step = 1 if event == "sunset" else -1
    from_noon = range(noon, noon + step * (NOON_S + 1), step)
    if is_down(noon):
        return _Event(noon, happens=False)
    if not is_down(from_noon[-1]):
        # A minute more, since solar days differ in length, and polar days must leave no gap.
        return _Event(from_noon[-1] + step * 60, happens=False)
    return _Event(from_noon[bisect.bisect_left(from_noon, True, key=is_down)], happens=True)
