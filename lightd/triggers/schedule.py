"""The schedule fires each entry once, whatever the power and the clock do.

- What came due while lightd was not running, or in a step forward, is caught up in order. Of an
  entry that was missed several times, only the last counts.
- An entry fires once for a day, so a step back repeats nothing.
- An entry that is new, or has a new time, waits for that time.
"""

import logging
import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from lightd.alarm import Alarm
from lightd.config.models import EntryConfig
from lightd.lights.settings import LEAST_STEP_S
from lightd.ops.fields import Fields
from lightd.parsing.times import DAY_S
from lightd.triggers.actions import Messenger, request_for
from lightd.triggers.clock import Clock
from lightd.triggers.preview import describe, time_text
from lightd.triggers.timetable import Occurrence, Timetable

log = logging.getLogger(__name__)

MEMORY_KEY = "schedule"
CATCH_UP_S = 8 * DAY_S  # in which even a weekly entry has had its turn
NEVER_FIRED = 0
Entries = Mapping[str, EntryConfig]


class Record(NamedTuple):
    """What has been done. It is saved in one write with the lights, so the two always agree."""

    looked_at: float  # the clock at the last look, which the next goes on from
    # All before this has had its turn. It does not follow the clock back, since a Pi that
    # boots in the past steps forward again, over entries that have fired.
    done_until: float
    fired: dict[str, int]  # for each entry, the last day that it fired for, as an ordinal

    @classmethod
    def read(cls, saved: Any) -> "Record | None":
        try:
            fired = {key: int(day) for key, day in saved["fired"].items()}
            record = cls(float(saved["looked_at"]), float(saved["done_until"]), fired)
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            return None
        return record if math.isfinite(record.looked_at + record.done_until) else None

    def has_fired(self, entries: Entries, occurrence: Occurrence) -> bool:
        return self.fired.get(_key(entries, occurrence.name)) == occurrence.day.toordinal()


def advance(
    record: Record, entries: Entries, timetable: Timetable, now: float
) -> tuple[list[Occurrence], Record]:
    """What is to fire now, in order, and the record after that."""
    after = max(min(record.looked_at, now), now - CATCH_UP_S)
    if record.done_until <= now:
        after = max(after, record.done_until)
    known = {name: entry for name, entry in entries.items() if _key(entries, name) in record.fired}
    passed = timetable.occurrences(known, after, now)
    last = {it.name: it for it in passed}
    due = [it for it in passed if it is last[it.name] and not record.has_fired(entries, it)]

    keys = [_key(entries, name) for name in entries]
    fired = {key: record.fired.get(key, NEVER_FIRED) for key in keys}
    done_until = record.done_until if fired == record.fired else max(record.done_until, now)
    if due:
        # The lights now follow this clock, so what fired in its future is void.
        tomorrow = timetable.local(now).toordinal() + 1
        fired = {key: day if day <= tomorrow else NEVER_FIRED for key, day in fired.items()}
        fired |= {_key(entries, it.name): it.day.toordinal() for it in due}
        done_until = now
    return due, Record(now, done_until, fired)


def upcoming(
    record: Record, entries: Entries, timetable: Timetable
) -> dict[str, Occurrence | None]:
    """Each entry's next turn, after the record's last look."""
    found = {}
    for name, entry in entries.items():
        coming = timetable.of_entry(name, entry, record.looked_at)
        found[name] = next((it for it in coming if not record.has_fired(entries, it)), None)
    return found


def _key(entries: Entries, name: str) -> str:
    return f"{name} at {entries[name].at}"


class Schedule:
    def __init__(self, messenger: Messenger, clock: Clock) -> None:
        self.firing = False
        self._messenger, self._hub, self._clock = messenger, messenger.hub, clock
        self._entries: Entries = {}
        self._timetable = Timetable(None)
        self._next: dict[str, Occurrence | None] = {}
        self._alarm = Alarm(self._look)
        self._stop_listening = clock.listen(self._look)
        now = clock.now()
        self._lead_s, self._zone = now - time.monotonic(), time.tzname
        self._record = Record.read(self._hub.memory.get(MEMORY_KEY)) or Record(now, now, {})

    def follow(self, entries: Entries, timetable: Timetable) -> None:
        self._entries, self._timetable = entries, timetable
        self._look()

    def status(self) -> dict[str, Fields]:
        # It is never out of date, though the kernel tells of no new time zone.
        step_s = self._clock.now() - time.monotonic() - self._lead_s
        if abs(step_s) > LEAST_STEP_S or time.tzname != self._zone:
            self._look()
        return {
            name: {
                "next": time_text(self._timetable, self._next.get(name)),
                "at": str(entry.at),
                "does": describe(entry),
            }
            for name, entry in self._entries.items()
        }

    def close(self) -> None:
        self._alarm.cancel()
        self._stop_listening()

    def _look(self) -> None:
        before, now = self._record, self._clock.now()
        self._hub.downtime.make_up(now)  # first, since what fires now has the right time already
        self._lead_s, self._zone = now - time.monotonic(), time.tzname
        due, self._record = advance(before, self._entries, self._timetable, now)
        # Time that merely passes is not worth a write to the card.
        if self._record._replace(looked_at=before.looked_at) != before or now < before.looked_at:
            self._hub.memory[MEMORY_KEY] = self._record._asdict()
        for occurrence in due:
            self._fire(occurrence, now)
        self._next = upcoming(self._record, self._entries, self._timetable)
        self._alarm.cancel()
        if moments := [it.moment for it in self._next.values() if it]:
            self._alarm.within(min(moments) - self._clock.now())
        self._hub.scene.announce()

    def _fire(self, occurrence: Occurrence, now: float) -> None:
        place, entry = f"schedule.{occurrence.name}", self._entries[occurrence.name]
        log.info("%s, due %s: %s", place, time_text(self._timetable, occurrence), describe(entry))
        self.firing = True
        try:
            self._messenger.send(place, request_for(entry), ago_s=now - occurrence.moment)
        finally:
            self.firing = False
