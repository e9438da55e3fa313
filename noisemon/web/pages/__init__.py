"""The dashboard's pages. Each module registers its own as `PAGES`."""
