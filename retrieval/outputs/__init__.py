"""What a retrieval reports, and how retrieval.nc describes it."""
