"""What is stored or sent: run records, the protocol's messages, and the JSON Lines under both.

Owns their fields and the limit on a line. May not know whether what they say is true.
"""
