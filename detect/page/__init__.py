"""From a page to images of its lines, in reading order. Internal."""
