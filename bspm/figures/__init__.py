"""Matplotlib figures, PyVista scenes and reports."""
