"""Reading traces and placements as people have them, and writing results without losing any.

Owns labels, and how they become an instance. May not know of any algorithm or of the terminal.
"""
