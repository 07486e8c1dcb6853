"""Maintenance commands, each run as `python -m scripts.NAME`.

Owns the generated files and the mutation run. May not know of the seeded faults.
"""
