"""Changes of the wave speed around each station, dv/v. No other analysis reads them."""

__all__: list[str] = []
