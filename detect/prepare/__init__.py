"""From a loaded page to one on which all text is dark on light. Internal."""
