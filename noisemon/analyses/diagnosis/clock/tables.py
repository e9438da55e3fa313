"""The tables of the clock job."""

from noisemon.store.tables import Table, Time

UNATTRIBUTED = "unattributed"
"""The kind of a segment that may as well be its partners' fault as the station's."""

CLOCK = Table(
    "clock",
    "Each station's clock error (stamp minus true time) over each rolling stack.",
    {
        "station": str,
        "stack_s": int,
        "start": Time,
        "end": Time,
        "error_s": float,
        "sigma_s": float,
        "pairs": int,
        "reason": str,
    },
    key=("station", "stack_s", "end"),
    span=("start", "end"),
    expires=True,
)
SEGMENTS = Table(
    "clock_segments",
    "Each station's faults over time. The error is offset_s + drift_s_per_day * days since onset.",
    {
        "station": str,
        "kind": str,
        "onset": Time,
        "onset_sigma_s": float,
        "end": Time,
        "end_sigma_s": float,
        "offset_s": float,
        "offset_sigma_s": float,
        "drift_s_per_day": float,
        "drift_sigma_s_per_day": float,
        "reversed": bool,
    },
    key=("station", "onset", "reversed"),
    span=("onset", "end"),
)
STATIC = Table(
    "clock_static",
    "Each station's clock error within its reference, from the symmetry of the two sides.",
    {"station": str, "error_s": float, "sigma_s": float, "pairs": int, "time": Time},
    key=("station",),
)
