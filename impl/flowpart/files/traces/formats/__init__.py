"""One reader for each format of file. Each of them gives a `Table`.

Owns how bytes become rows of fields. May not know how two columns are chosen from a table, nor what
becomes of their labels.
"""
