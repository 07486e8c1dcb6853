"""The search for sequences with a high score.

Owns what a sequence is made of (`motifs`), how it keeps to the learning restriction (`bins`), how
it is varied (`variation`, `ground`), what a run shows of itself (`signs`), what is kept of earlier
runs (`pools`, `histories`), the `search`, and its use for finding a failure (`pursuit`). May not
know any algorithm's rules, or any particular fault.
"""
