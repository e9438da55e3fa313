"""Watch every station's clock and polarity."""
