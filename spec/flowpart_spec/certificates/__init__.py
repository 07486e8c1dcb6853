"""Lower bounds on OPT that can be checked: the time-expanded graph and paths in it (section 4.1).

Owns what makes a certificate valid. May not know how one was found, nor any placement or cost.
"""
