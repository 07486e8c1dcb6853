"""The paper's numbered statements, and the evidence for each. The one source is ledger.toml.

Owns their status. May not know the evidence itself: it holds names, which the tests look up.
"""
