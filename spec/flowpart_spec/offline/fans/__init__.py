"""The search for fans, in floating point. docs/optimum.md describes the method.

Owns how fans are found and weighted. May not know how they are checked: nothing here is trusted.
"""
