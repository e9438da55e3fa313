"""What all sections of noisemon.toml have in common."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator


class Section(BaseModel):
    """A table of settings. A field's docstring is its description, in the file and the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _any_case(cls, values: Any) -> Any:
        return {k.lower(): v for k, v in values.items()} if isinstance(values, dict) else values


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if not 0 < pair[0] < pair[1]:
        raise ValueError("give two positive numbers, the smaller first")
    return pair


def _station(code: str) -> str:
    if not re.fullmatch(r"[\w-]*\.[\w-]+", code.strip()):
        raise ValueError(f"{code!r} is not a station like NET.STA")
    return code.strip().upper()


Range = Annotated[tuple[float, float], AfterValidator(_ascending)]
StationCode = Annotated[str, AfterValidator(_station)]
Lower = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Upper = BeforeValidator(lambda value: value.upper() if isinstance(value, str) else value)
