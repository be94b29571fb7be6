"""Ground truth in the forms that users keep it. Internal."""
