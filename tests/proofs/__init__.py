"""Tests of the evidence in the ledger: Z3, the exhaustive check, Coq and the counterexamples."""
