"""Many studies at once: statistics and batches."""
