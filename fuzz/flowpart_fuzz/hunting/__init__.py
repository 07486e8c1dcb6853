"""The search for sequences with a high score.

Owns what a sequence is made of (`motifs`), how it keeps to the learning restriction (`bins`), how
it is varied (`variation`), what a run shows of itself (`signs`), and the `search`. May not know any
algorithm's rules, or any particular fault.
"""
