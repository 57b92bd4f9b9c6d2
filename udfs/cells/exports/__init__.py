"""Data vendors' lists of bonds, read as they are exported. Whatever is passed over or inferred gets a note.

`udfs.cells.headers` and `other_columns` hold the vendors' vocabulary. `sheets` decides what each column and row is,
with `holdings` for a fund's file. `conventions` works out how each column writes its values, and `translations` puts
them in our words. `inference` derives the terms that vendors give only indirectly, and `gaps` says which are missing.
"""
