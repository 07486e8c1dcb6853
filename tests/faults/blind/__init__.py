"""Faults that were written blind, by a model that saw the protocol and neither cases nor fuzzer."""
