"""The algorithms, with the spec's claims attached to their transitions.

Owns how each is computed, tie-breaks included. May not know of files, traces' labels, the terminal
or the fuzzer, and does no I/O.
"""
