"""What an operator does to a project by hand: make, check, verify, back up and deploy it."""
