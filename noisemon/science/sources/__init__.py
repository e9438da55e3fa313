"""Where the noise comes from, what it is like, and what arrives ahead of the surface waves."""
