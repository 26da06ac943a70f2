"""Times of day as moments: the sun against an almanac, daylight saving, and the polar circle."""

import itertools
import time
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from lightd.config.models import EntryConfig, LocationConfig
from lightd.parsing.times import parse_time
from lightd.triggers.timetable import Timetable

DAY_S = 86400
# The U.S. Naval Observatory's "Rise and Set for the Sun", to the minute, in a zone without summer
# time: latitude, longitude, the zone's hours, and each day's sunrise and sunset.
ALMANAC = {
    "San Francisco": (
        ("37°46' N", "122°26' W", -8),
        "2012-01-01 0725 1701, 2012-02-29 0642 1803, 2012-03-20 0612 1822, 2012-05-01 0513 1901, "
        "2012-06-21 0448 1935, 2012-08-01 0514 1918, 2012-09-22 0558 1806, 2012-11-03 0638 1708, "
        "2012-12-21 0722 1655",
    ),
    "Fredonia": (
        ("36°57' N", "112°31' W", -7),
        "2023-01-01 0743 1724, 2023-04-01 0616 1852, 2023-07-01 0514 1954, 2023-10-01 0625 1814",
    ),
}
TROMSO = ("Europe/Oslo", 69.65, 18.96)


def timetable(zone, latitude=0, longitude=0):
    zone = ZoneInfo(zone) if isinstance(zone, str) else timezone(timedelta(hours=zone))
    return Timetable(LocationConfig(latitude=latitude, longitude=longitude), zone)


def moment(table, text):
    return datetime.fromisoformat(text).replace(tzinfo=table.zone).timestamp()


def times(table, at, start, days=1):
    after = moment(table, start)
    found = table.occurrences({"a": EntryConfig(at=at)}, after, after + days * DAY_S)
    return [table.local(it.moment) for it in found]


@pytest.mark.parametrize("place", ALMANAC)
def test_the_sun_agrees_with_the_almanac(place):
    (latitude, longitude, hours), rows = ALMANAC[place]
    table = timetable(hours, latitude, longitude)
    for day, *expected in map(str.split, rows.split(",")):
        for event, clock in zip(("sunrise", "sunset"), expected, strict=True):
            (found,) = times(table, event, day)
            assert abs(found.timestamp() - moment(table, f"{day}T{clock}")) <= 35, (day, event)


@pytest.mark.parametrize(
    "place",
    [
        ("Atlantic/Reykjavik", 64.15, -21.94),  # in June the sun sets after midnight
        ("Asia/Dhaka", 23.8, 90.4),  # sunrise moves across midnight in Greenwich
        ("Pacific/Kiritimati", 1.87, -157.4),  # a whole day from its longitude
        ("Pacific/Auckland", -36.85, 174.76),
        ("UTC", -18.1, 178.4),  # a Pi whose zone was never set
    ],
)
def test_every_day_of_a_year_has_one_sunrise_and_one_sunset(place):
    for event in ("sunrise", "sunset"):
        found = [it.timestamp() for it in times(timetable(*place), event, "2027-01-01", 365)]
        gaps = [later - earlier for earlier, later in itertools.pairwise(found)]
        assert len(found) == 365
        assert max(abs(gap - DAY_S) for gap in gaps) < 300


def test_a_day_far_from_its_longitude_keeps_its_weekday():
    table = timetable("Pacific/Kiritimati", 1.87, -157.4)
    entry = EntryConfig(at="sunrise", days="mon")
    first = next(table.of_entry("a", entry, moment(table, "2027-01-01")))
    assert f"{table.local(first.moment):%a %H}" == "Mon 06"


@pytest.mark.parametrize(
    ("zone", "at", "day", "expected"),
    [
        ("Europe/Berlin", "2:30", "2027-03-28", "03:00+0200"),
        ("Europe/Berlin", "2:30", "2027-10-31", "02:30+0200"),
        ("Australia/Sydney", "2:30", "2027-10-03", "03:00+1100"),
        ("Australia/Lord_Howe", "2:10", "2027-10-03", "02:30+1100"),
        ("America/Santiago", "23:30", "2027-04-03", "23:30-0300"),
    ],
)
def test_a_skipped_time_comes_at_the_jump_and_a_repeated_one_once(zone, at, day, expected):
    assert [f"{it:%H:%M%z}" for it in times(timetable(zone), at, day, 1.05)] == [expected]


def test_polar_days_have_no_sunset_and_the_next_is_found():
    table = timetable(*TROMSO)
    assert times(table, "sunset", "2027-05-25", 55) == []
    assert times(table, "sunrise", "2027-12-01", 40) == []
    first = next(table.of_entry("a", EntryConfig(at="sunset"), moment(table, "2027-06-01")))
    assert first.day.month == 7


@pytest.mark.parametrize(
    ("place", "span", "inside", "outside"),
    [
        (("UTC",), "22:00|6:00", ["01-05 22:00", "01-05 05:59"], ["01-05 06:00", "01-05 21:59"]),
        (("UTC",), "9:00|17:00", ["01-05 12:00"], ["01-05 18:00", "01-05 08:00"]),
        (TROMSO, "sunset|sunrise", ["03-20 01:00", "12-21 11:42"], ["03-20 12:00", "06-21 00:46"]),
        (TROMSO, "sunrise|sunset", ["06-21 00:46", "03-20 12:00"], ["12-21 11:42", "03-20 23:00"]),
        # Once the sun sets after 21:00, or rises before 6:30, these are empty, and not all day.
        (TROMSO, "sunset|21:00", ["03-01 19:00"], ["05-01 12:00", "05-01 23:00"]),
        (TROMSO, "6:30|sunrise", ["02-01 07:00"], ["05-01 12:00", "05-01 07:00"]),
        (TROMSO, "sunset|1:00", ["03-01 00:30", "03-01 19:00"], ["03-01 02:00"]),
    ],
)
def test_between_keeps_its_meaning_through_the_seasons(place, span, inside, outside):
    table, span = timetable(*place), tuple(map(parse_time, span.split("|")))
    for text in inside + outside:
        now = moment(table, f"2027-{text}")
        is_within, changes_at = table.within(span, now)
        assert is_within == (text in inside), text
        assert now < changes_at <= now + DAY_S + 60


def test_without_a_zone_it_is_the_machines(monkeypatch):
    entries = {"a": EntryConfig(at="2:30"), "b": EntryConfig(at="sunset")}
    berlin = timetable("Europe/Berlin", 52.52, 13.4)
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "Europe/Berlin")
            time.tzset()
            for start in (0, moment(berlin, "2027-03-27"), moment(berlin, "2027-10-30")):
                span = entries, start, start + 3 * DAY_S
                assert Timetable(berlin.location).occurrences(*span) == berlin.occurrences(*span)
    finally:
        time.tzset()
