"""The page in which a person corrects readings, marks glyphs and teaches the model."""
