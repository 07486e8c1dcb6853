"""The Hypothesis state machines. Each rule plays one aim, with choices that Hypothesis draws.

Owns the rules and the invariants. May not know which machine an algorithm gets.
"""
