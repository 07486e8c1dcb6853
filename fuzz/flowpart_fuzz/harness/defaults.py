"""The defaults that the command line shares with the harness. This module is quick to import."""

from pathlib import Path

DEFAULT_TIMEOUT = 5  # seconds for one answer of a program
PATIENCE = 6  # how many timeouts it may take to start, or for one answer in a large case
DEFAULT_EFFORT = 300_000  # of a hunt, in requests
FAILURES = Path("flowpart-failures")  # the folder for failing cases
