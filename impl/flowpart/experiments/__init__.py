"""One function for each command. It returns its result, and prints nothing.

Owns the course of an experiment. May not know of the terminal: whoever wants to follow an
experiment sets an `Audience`.
"""
