"""Figures and HTML pages for run records and sweeps.

Owns how results look. May not know more of a run than its file and its algorithm's rules.
"""
