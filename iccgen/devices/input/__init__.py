"""Scanners and cameras: their RGB to the colours in front of them."""
