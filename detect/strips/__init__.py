"""From the image of a line to a strip of fixed height. Internal."""
