"""Figures and HTML pages for run records and sweeps."""
