"""A recording to a study, and the measures taken from a study."""
