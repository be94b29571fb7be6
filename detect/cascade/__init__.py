"""Haar features, cascades, the scanner and the model that holds them. Internal."""
