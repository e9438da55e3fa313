"""Long trials and timings. Each module with a `main()` prints the figures that docs/ gives."""
