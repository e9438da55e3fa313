"""Networks with known answers, and a SeedLink server to stream them from."""
