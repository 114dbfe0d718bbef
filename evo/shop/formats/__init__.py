"""Reads and writes shops and schedules.

`reading.py` tells a file's format. Each reader makes a `Draft`, a shop in the user's own units and
dates, with an `Account` of how the file was understood; `building.py` turns it into an `Instance`.
"""
