"""The player, in which a reader steps through one run.

Owns the `excerpt` of the run that is shown, the `states` and the `graph` that Python computes for
it, its `words`, and the `section` of the page with the script that draws them. May not know how an
algorithm decides: the spec's rules are asked, and the script only looks up what they said.
"""
