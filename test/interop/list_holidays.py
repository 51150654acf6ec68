"""Prints, as JSON, the holidays that fall on working days in the given years, for every country and its parts."""

import json
import sys

import holidays

years = [int(year) for year in sys.argv[1:]]
found = {}
for country, parts in holidays.list_supported_countries(include_aliases=False).items():
    for part in [None, *parts]:
        days = holidays.country_holidays(country, subdiv=part, years=years, language="en_US")
        code = country if part is None else f"{country}-{part}"
        found[code] = {day.isoformat(): name for day, name in days.items() if not days.is_weekend(day)}
json.dump(found, sys.stdout)
