"""A seeded generator of everyday pages that know their own lines, cells and kinds of block."""
