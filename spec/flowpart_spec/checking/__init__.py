"""The checkers: `replay` and `verification` for the model, `monitor`, `judge` and `audit` for more.

Owns the order in which a step is checked, and what every algorithm owes. May not know any
algorithm: what is particular to one comes from its description.
"""
