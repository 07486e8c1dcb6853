"""Works out what a file is, and how a table is laid out.

Owns every guess, and the warning that names another plausible reading. May not know what becomes
of the labels.
"""
