"""Training examples: composed, augmented and aligned. Internal."""
