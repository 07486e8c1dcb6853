"""Measurements for docs/benchmarks.md and the README here, each run as `python -m benchmarks.NAME`.

Owns every timing. May not know a time to expect: it compares within one run.
"""
