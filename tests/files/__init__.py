"""Tests of reading traces and placements."""
