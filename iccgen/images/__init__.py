"""Image files and their colours."""
