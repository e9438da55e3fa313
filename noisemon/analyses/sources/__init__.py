"""Explain the noise: its direction, sources and character, body waves and precursors."""
