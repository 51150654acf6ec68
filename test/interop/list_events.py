"""Prints the occurrences that recurring-ical-events finds in each calendar of the JSON request on stdin."""

import json
import sys
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import icalendar
import recurring_ical_events

request = json.load(sys.stdin)
location = ZoneInfo(request["location"])


def seconds(value):
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    return int((moment if moment.tzinfo else moment.replace(tzinfo=location)).timestamp())


def occurrences(text):
    query = recurring_ical_events.of(icalendar.Calendar.from_ical(text))
    for event in query.between(request["first"] - 1, request["last"] + 2):
        start, end = event["DTSTART"].dt, event["DTEND"].dt
        if end == start and not isinstance(start, datetime):
            end += timedelta(days=1)
        # The package reports cancelled events too, and leaves them to its caller.
        if event.get("STATUS") != "CANCELLED" and seconds(end) > seconds(start):
            yield [seconds(start), seconds(end), " ".join(event.get("SUMMARY", "").split())]


json.dump([list(occurrences(text)) for text in request["calendars"]], sys.stdout)
