"""Readings of a print or display against what they should be."""
