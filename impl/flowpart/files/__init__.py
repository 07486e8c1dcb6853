"""Reading traces and placements as people have them, and writing results without losing any.

Owns every file that a command opens. May not know of any algorithm or of the terminal.
"""
