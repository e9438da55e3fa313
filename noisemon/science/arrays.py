"""The array type used throughout, and a floor for divisors. Docstrings give shapes and units."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

TINY = 1e-30
"""A floor for divisors, so that silence comes out as zero and not as NaN.

It is far below any amplitude in m/s, and far above the 1e-38 at which float32 underflows.
"""
