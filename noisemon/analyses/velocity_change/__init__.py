"""Changes of the wave speed around each station, dv/v."""
