"""The header and samples of a binary SAC file.

The variables are those of "SAC Data File Format" in the SAC user's manual. ObsPy knows their
offsets, and leaves out those that hold SAC's mark for "undefined".
"""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.text import read_bytes

_UNEVENLY_SPACED = 0
"""SAC's logical false in LEVEN, the flag that says whether samples are evenly spaced."""


@dataclass(frozen=True)
class SacSite:
    """What a header says of its event or its station. Codes are blank where it says nothing."""

    network: str
    name: str
    lat: float | None
    lon: float | None


@dataclass(frozen=True)
class SacFile:
    """An evenly sampled trace. The comments give each field's name in SAC."""

    samples: Array
    interval_s: float  # DELTA
    first_sample_s: float  # B
    distance_km: float | None  # DIST
    distance_deg: float | None  # GCARC
    event: SacSite  # KEVNM, EVLA and EVLO
    station: SacSite  # KNETWK, KSTNM, STLA and STLO
    component: str  # KCMPNM


def read_sac(path: Path) -> SacFile:
    """Raises InputError unless the file holds evenly spaced, finite samples."""
    header, samples = _read_arrays(path)
    interval_s = header.get("delta") or 0.0
    first_sample_s = header.get("b") or 0.0
    is_timed = 0 < interval_s < np.inf and np.isfinite(first_sample_s)
    if not is_timed or header.get("leven") == _UNEVENLY_SPACED:
        raise InputError(f"{path}: not an evenly sampled trace with a valid delta and b")
    if not np.isfinite(samples).all():
        raise InputError(f"{path}: some samples are NaN or infinite")

    def text(name: str) -> str:
        return str(header.get(name) or "").strip()

    return SacFile(
        samples=samples,
        interval_s=interval_s,
        first_sample_s=first_sample_s,
        distance_km=header.get("dist"),
        distance_deg=header.get("gcarc"),
        event=SacSite("", text("kevnm"), header.get("evla"), header.get("evlo")),
        station=SacSite(text("knetwk"), text("kstnm"), header.get("stla"), header.get("stlo")),
        component=text("kcmpnm"),
    )


def _read_arrays(path: Path) -> tuple[dict[str, Any], Array]:
    """The header's variables by name, as Python's own numbers and strings, and the samples."""
    from obspy.io.sac import arrayio

    content = read_bytes(path)
    try:
        floats, integers, strings, samples = arrayio.read_sac(io.BytesIO(content))
        header = arrayio.header_arrays_to_dict(floats, integers, strings)
    except (OSError, ValueError, IndexError, TypeError, MemoryError) as error:
        raise InputError(f"{path}: not a binary SAC file, or cut short") from error
    plain_header = {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in header.items()
    }
    return plain_header, samples
