"""Turn slots into correlations and keep the stacks current, live and in a backfill alike."""
