"""What figures, pages and metrics are made of, and the two renderers of figures."""
