"""Heuristics that look for a cheap solution within capacity k, knowing all requests.

Owns how solutions are found. May not know how they are replayed: nothing here is trusted.
"""
