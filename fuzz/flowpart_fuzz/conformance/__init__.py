"""The suite of `flowpart conform`.

Owns the list of its cases, their order and their time limits. May not know how results are shown.
"""
