"""From a colour back to device values, with black generation and grey curves."""
