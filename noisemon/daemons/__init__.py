"""The four processes and their supervisor, and the commands that do their work without them."""
