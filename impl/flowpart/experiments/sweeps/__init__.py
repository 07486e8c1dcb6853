"""`flowpart.sweep`: every combination of some settings, with a row of a CSV file for each.

Owns the grid, its workers, and which stored rows still hold. May not know how one run is made.
"""
