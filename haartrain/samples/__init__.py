"""Labelled samples: rendered, augmented, aligned and stored. Internal."""
