"""Tests of the project as a whole: its docs, its structure and its promises to earlier releases."""
