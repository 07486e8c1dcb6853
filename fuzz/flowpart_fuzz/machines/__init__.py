"""The Hypothesis state machines. Each rule plays a motif or an aim, as Hypothesis draws it.

Owns the rules and the invariants. May not know which machine an algorithm gets.
"""
