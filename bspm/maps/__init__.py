"""A study to maps, and maps compared."""
