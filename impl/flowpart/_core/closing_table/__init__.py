"""The algorithms to compare the paper's two with: those of its closing table, and baselines.

Owns how each is computed. The paper's own algorithms may not import them.
"""
