"""Bin packing: whether components fit on the servers, and the nearest way to make them fit.

Owns the only use of HiGHS. May not know of requests, time or algorithms.
"""
