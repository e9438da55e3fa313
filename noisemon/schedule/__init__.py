"""What a job is, and how jobs are run. This package is handed its jobs, and knows none."""
