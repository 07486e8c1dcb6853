"""Tests of the commands and of the library, as a user calls them."""
