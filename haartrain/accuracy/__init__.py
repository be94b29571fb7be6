"""Metrics and reports. Internal."""
