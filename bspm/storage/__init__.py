"""The study file and the exports."""
