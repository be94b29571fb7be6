"""From image and PDF files to grey pages. Internal."""
