"""The public functions. Each loads its libraries when it is called, so importing them is quick."""
