"""Take in a catalogue's events, and relocate the shallow ones against the stacks."""
