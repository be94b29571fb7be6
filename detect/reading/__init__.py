"""From cascade scores to text. Internal."""
