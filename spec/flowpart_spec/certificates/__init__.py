"""Checkable lower bounds on OPT: paths (section 4.1) and trees of the time-expanded graph.

Owns what makes a certificate valid, and `growing`, which finds trees for whoever has no algorithm
at hand. May not know any placement or cost.
"""
