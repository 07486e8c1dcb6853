"""Tests of the algorithms' moves, and that each of their contracts can fire."""
