"""Cutting print into lines, words, sub-words and characters, by two published methods."""
