"""What all sections of noisemon.toml have in common: their base class, and kinds of value."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

HIGHEST_PORT = 65_535
"""TCP numbers its ports in 16 bits."""

LONGEST_MONTH_DAYS = 31

# The network code may be empty, as it is in some old files.
_STATION_CODE = re.compile(r"[\w-]*\.[\w-]+")


class Section(BaseModel):
    """A table of settings. A field's docstring is its description, in the file and the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        # Validators are built on first use, so importing the settings costs a command little.
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _accept_keys_in_any_case(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return {key.lower(): value for key, value in values.items()}


def _checked_range(bounds: tuple[float, float]) -> tuple[float, float]:
    low, high = bounds
    if not 0 < low < high:
        raise ValueError("give two positive numbers, the smaller first")
    return bounds


def _checked_station(code: str) -> str:
    if not _STATION_CODE.fullmatch(code.strip()):
        raise ValueError(f"{code!r} is not a station like NET.STA")
    return code.strip().upper()


def _in_lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _in_upper_case(value: Any) -> Any:
    return value.upper() if isinstance(value, str) else value


Range = Annotated[tuple[float, float], AfterValidator(_checked_range)]
"""Two positive numbers in ascending order, such as a band of periods."""

StationCode = Annotated[str, AfterValidator(_checked_station)]
"""NET.STA, which is put in upper case."""

Lower = BeforeValidator(_in_lower_case)
"""Annotates a choice among lower-case words, so that users may write them in any case."""

Upper = BeforeValidator(_in_upper_case)
"""The same for a choice among upper-case words."""
