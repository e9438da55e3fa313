"""What the correlations say of each station's clock, polarity and orientation."""
