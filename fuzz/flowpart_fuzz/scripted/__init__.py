"""Scripted cases, which take one quantity to an edge or far past the usual widths and tables.

Owns their instances and requests. A scripted case may look at the subject's placement, so that it
gets there under any tie-breaks, and has no other choices. May not know how a subject is judged or
timed.
"""
