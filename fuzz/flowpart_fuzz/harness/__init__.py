"""The harness, which drives one subject through one case and explains a failure.

Owns cases and their files, the talk with another program, shrinking and diagnosis. May not know
where the requests of a case come from.
"""
