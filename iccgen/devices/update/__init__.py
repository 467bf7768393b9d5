"""Carrying a known device to its present state from a few readings, and choosing those."""
