"""The SQL of the `noise` view, which unpacks stored spectra, and of its list of hours to redo.

Stored as rows, the octaves would take five times the space of the spectra themselves. The text of
both statements is part of the store's format.
"""

from collections.abc import Mapping

from noisemon.store.catalogue import Catalogue

_ALL_BYTES = bytes(range(256)).hex()


def create_hour_list(db: Catalogue) -> None:
    """Make the table of hours that wait to be measured again, unless it is there."""
    db.run("create table if not exists channel_todo (start integer primary key)")


def has_noise_view(db: Catalogue) -> bool:
    """Whether the view has been made."""
    return bool(db.value("select 1 from sqlite_master where name = 'noise'"))


def create_noise_view(
    db: Catalogue,
    *,
    octave_bytes: Mapping[float, int],
    floor_db: int,
    calibrated_unit: str,
    raw_unit: str,
) -> None:
    """Make the view, with a row for each octave that a spectrum in `channel_hours` reaches.

    A spectrum is one byte that names its first step on the grid of periods, and then two bytes for
    each step: tenths of a dB above `floor_db`, big-endian. `octave_bytes` maps the shortest period
    of each octave, in seconds, to the byte that names the step at its centre.
    """
    octaves = ", ".join(f"({period_s}, {byte})" for period_s, byte in octave_bytes.items())
    # SQL counts a blob's bytes from 1, so the first step's power is at position 2.
    position = f"2 * (step - {_byte_at('1')}) + 2"
    high_byte = _byte_at(position)
    low_byte = _byte_at(f"{position} + 1")
    db.run(
        f"create view if not exists noise as with octaves (period, step) as (values {octaves})"
        ' select channel, start, "end", period as period_min_s, 2 * period as period_max_s,'
        f" (256 * {high_byte} + {low_byte} + {10 * floor_db}) / 10.0 as power_db,"
        f" case when calibrated then '{calibrated_unit}' else '{raw_unit}' end as unit"
        f" from channel_hours cross join octaves where {position} between 2 and length(spectrum)"
    )


def _byte_at(position: str) -> str:
    """SQLite cannot turn a byte into a number, so this finds its place among all 256 bytes."""
    return f"(instr(x'{_ALL_BYTES}', substr(spectrum, {position}, 1)) - 1)"
