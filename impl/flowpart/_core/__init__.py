"""The algorithms. They import only the spec and do no I/O."""
