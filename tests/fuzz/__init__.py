"""Tests of the fuzzer: its machines, its scripted cases, the adversaries and `conform`."""
