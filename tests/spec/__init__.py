"""Tests of the spec: its claims, the checker of records, the bounds and the offline optima."""
