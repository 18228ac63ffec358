"""Making the shipped tables from their sources."""
