"""A user's class or program: how it is loaded, started, spoken to, timed and ended.

Owns every process that runs such code, and the diagnosis when it fails. May not know where the
requests come from, nor how a result is shown.
"""
