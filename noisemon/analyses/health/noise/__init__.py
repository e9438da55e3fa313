"""The `noise_level` rule: spectra against their baselines, and against their neighbours."""
