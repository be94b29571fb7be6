"""Make the scan and the pictures of docs/tutorial.md."""
