"""Keep a velocity map current for each wave, kind and period, and keep its past versions."""
