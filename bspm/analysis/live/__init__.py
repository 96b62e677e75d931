"""The analysis of a recording that is still being made, by the offline steps."""
