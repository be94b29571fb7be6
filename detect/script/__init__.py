"""The writing system: glyph sets, joining, bidi order and the character model. Internal."""
