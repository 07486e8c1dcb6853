"""The files that commands write: run records, and the CSV of a sweep.

Owns how a file is replaced safely. May not know how a trace is read.
"""
