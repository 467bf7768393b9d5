"""ICC profiles: bytes to tags and pipelines, and back."""
