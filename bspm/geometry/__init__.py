"""Torsos, built-in layouts and interpolation operators."""
