"""OCR for printed Arabic script."""
