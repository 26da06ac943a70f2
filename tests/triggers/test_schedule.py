"""What fires when, as a pure function of the record and the clock."""

import json
import random
from collections import Counter
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from lightd.config.models import EntryConfig, LocationConfig
from lightd.triggers.schedule import Record, advance, upcoming
from lightd.triggers.timetable import Timetable

DAILY = {"wake": "6:40", "dusk": "18:00", "bed": "22:00"}


class House:
    """A schedule whose clock is set by hand. Its record goes through JSON, as at a restart."""

    def __init__(self, start, entries=DAILY, zone="Europe/Berlin", latitude=52.5, longitude=13.4):
        self.table = Timetable(
            LocationConfig(latitude=latitude, longitude=longitude), ZoneInfo(zone)
        )
        self.record = Record(self.moment(start), self.moment(start), {})
        self.configure(entries)
        assert self.at(start) == []

    def configure(self, entries):
        self.entries = {
            name: EntryConfig(**dict(zip(("at", "days"), text.split("|"), strict=False)))
            for name, text in entries.items()
        }

    def moment(self, text):
        text = text if text[4] == "-" else f"2027-{text}"
        return datetime.fromisoformat(text).replace(tzinfo=self.table.zone).timestamp()

    def look(self, now):
        due, record = advance(self.record, self.entries, self.table, now)
        self.record = Record.read(json.loads(json.dumps(record._asdict())))
        return due

    def at(self, *texts):
        return [it.name for text in texts for it in self.look(self.moment(text))]

    def next(self):
        coming = upcoming(self.record, self.entries, self.table).values()
        return min(it.moment for it in coming if it)


@pytest.mark.parametrize(
    "place",
    [
        ("Europe/Berlin", 52.52, 13.4),
        ("America/New_York", 40.7, -74),
        ("Australia/Sydney", -33.87, 151.2),
        ("America/Santiago", -33.45, -70.7),  # its clocks change at midnight
    ],
)
def test_a_year_with_restarts_and_steps_back_fires_each_entry_once_a_day(place):
    entries = {"a": "0:00", "b": "1:30", "c": "2:30", "d": "3:00", "e": "sunset - 20m"}
    entries |= {"f": "23:30", "work": "6:40|mon-fri"}
    house, dice, fired = House("2026-12-31 23:45", entries, *place), random.Random(1), []
    while (now := house.next()) < house.moment("2028-01-01 00:00"):
        late_s = dice.choice([0, 0, 0, 600])
        due = house.look(now + late_s)
        assert due[0].moment == now
        fired += due
        if dice.random() < 0.2:
            assert house.look(now - dice.uniform(1, 3 * 3600)) == []
    days = [date(2027, 1, 1) + timedelta(number) for number in range(365)]
    wanted = [(day, name) for day in days for name in entries if name != "work"]
    wanted += [(day, "work") for day in days if day.isoweekday() <= 5]
    assert Counter((it.day, it.name) for it in fired) == Counter(wanted)
    assert "".join(it.name for it in fired if it.name != "work") == "abcdef" * 365


def test_what_was_missed_is_caught_up_in_order_and_once():
    house = House("01-04 12:00", DAILY | {"weekly": "9:00|tue"})
    assert house.at("02-01 19:00") == ["weekly", "bed", "wake", "dusk"]
    assert house.at("02-01 19:00", "02-01 21:59") == []


@pytest.mark.parametrize("wrong", ["1970-01-01 01:00", "01-01 12:00", "01-05 17:30"])
def test_a_boot_in_the_past_repeats_nothing_and_loses_nothing(wrong):
    house = House("01-04 12:00")
    assert house.at("01-05 18:00") == ["bed", "wake", "dusk"]
    assert house.at(wrong, "01-05 19:00") == []
    assert house.at(wrong, "01-05 23:00") == ["bed"]


def test_what_fired_by_a_wrong_clock_is_put_right_after_the_step():
    house = House("01-04 12:00")
    house.at("01-05 22:00")
    assert house.at("01-01 17:59", "01-01 18:00") == ["dusk"]
    assert house.at("01-05 23:00") == ["wake", "dusk", "bed"]


@pytest.mark.parametrize("wrong", ["2037-06-01 23:00", "01-07 23:00"])
def test_a_clock_that_was_ahead_loses_no_entry(wrong):
    house = House("01-04 12:00")
    house.at(wrong)
    assert house.at("01-04 12:01") == []
    assert house.at("01-04 18:00", "01-04 22:00", "01-05 06:40") == ["dusk", "bed", "wake"]


def test_a_first_start_by_a_clock_that_is_ahead_loses_no_entry():
    assert House("01-04 23:00").at("01-04 21:00", "01-04 22:00") == ["bed"]


def test_an_entry_that_is_new_or_moved_waits_for_its_time():
    house = House("01-04 12:00")
    house.configure({"new": "13:00", "dusk": "14:00", "bed": "22:00"})
    assert house.at("01-04 23:00") == ["bed"]
    house.configure({"bed": "23:30"})
    assert house.at("01-04 23:10", "01-04 23:30") == ["bed"]


@pytest.mark.parametrize(
    "saved", [None, 7, {}, {"fired": []}, {"fired": {}, "looked_at": "nan", "done_until": 1}]
)
def test_a_damaged_record_is_no_record(saved):
    assert Record.read(saved) is None
