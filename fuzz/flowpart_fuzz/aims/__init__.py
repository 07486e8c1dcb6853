"""Aims: generators of requests that steer a run into its rare states.

Owns the aims, and the `scenarios` whose hidden groups they keep to. May not know how a subject is
driven: an aim sees only the judge.
"""
