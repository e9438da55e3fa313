"""What a project keeps on disk. Each database has one kind of writer."""
