"""Measurement charts: readers and patch sets."""
