"""Reading many files and pages for the `detect` command."""
