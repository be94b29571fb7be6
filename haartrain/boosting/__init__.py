"""Boosted trees, and the rounds and jobs that grow them. Internal."""
