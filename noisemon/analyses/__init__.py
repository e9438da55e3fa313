"""Jobs read the store, call the science, and write the store."""
