"""From a file to pages, from a page to lines, and from a line to a strip. Internal."""
