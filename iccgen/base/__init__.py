"""What every layer needs: errors, limits, safe file access and kernel compilation."""
