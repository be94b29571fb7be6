"""From annotations to the result tree, and on to any of `detect`'s formats. Internal."""
