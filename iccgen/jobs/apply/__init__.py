"""The ways in which pixels are converted. Those that need no model import none."""
