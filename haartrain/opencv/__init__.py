"""The OpenCV training tools, and the experiment of the paper that used them."""
