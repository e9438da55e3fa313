"""Take in a catalogue's events, and relocate the shallow ones against the stacks.

An event passes through these modules:

- `service`, `inbox` and `on_demand` get QuakeML, which `reading` reads;
- `intake` enters each revision in the agenda, and `agenda` says which entries are due;
- `relocation` tries them. An `attempt` takes a `calibration` from the stacks' `paths`, reads the
  event's `records`, and hands both to `science.location`;
- `report` stores the outcome, and `retry` says when to try again.

`coverage` and `self_test` tell what a network can do before any event has come.

No other analysis uses this one, so it offers them nothing.
"""

__all__: list[str] = []
