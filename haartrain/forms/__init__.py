"""Sample forms: print them, extract the characters from their scans, and store those."""
