"""The types that every other folder shares, the settings and the errors."""
