"""Faulty implementations, and tests that the contracts, the machines and `conform` find them."""
