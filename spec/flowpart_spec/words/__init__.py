"""Sentences made from events, for `explain` and for failures. Nothing here is trusted.

Owns how a step is put in words, and the narrators that work out events from moves. No rule, claim
or checker imports it.
"""
