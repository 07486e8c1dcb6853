"""What `run`, `opt`, `compare` and `sweep` do, as functions that return their results.

Owns the course of an experiment. May not know of the terminal or the fuzzer: it is handed a
`Progress`, and any adversaries.
"""
