"""The machine-checked part of the notes: Z3 proofs and exhaustive model checking."""
