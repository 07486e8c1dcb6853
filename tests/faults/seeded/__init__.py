"""Faults that were written beside the fuzzer, as edits to the implementation's source."""
