"""Reading with a folder of OpenCV cascades, as the published method does. Internal."""
