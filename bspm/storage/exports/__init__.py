"""Signals in other programs' formats. `formats.EXPORTS` lists the writers."""
