"""Tables: their grids, from rules or from aligned text, and the lines of their cells."""
