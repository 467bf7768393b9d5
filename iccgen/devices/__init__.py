"""Devices: fitting, inversion and black generation."""
