"""From records to stacks: ingest, scanning, metadata and correlation."""
