"""The machine-checked part of the notes: Z3 proofs and exhaustive model checking.

Owns the evidence that the ledger cites. May not know of the tests that run it.
"""
