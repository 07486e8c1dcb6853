"""The checkers: `replay` and `verification` for the model; `rules`, `monitor` and `audit` for more.

Owns the order in which a step is checked, and what every algorithm owes. May not know any
algorithm, nor its description, which is made of these parts.
"""
