"""Reads traces and placements. A file is read if its reading is determined, and refused if not.

Owns labels, and how they become an instance. May not know how results are written.
"""
