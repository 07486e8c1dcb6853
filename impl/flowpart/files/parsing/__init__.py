"""Parsers, one for each format.

Owns how lines become pairs of labels, and the account of what was skipped. May not know how a
format or a layout was detected.
"""
