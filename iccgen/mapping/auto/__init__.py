"""Our own mappings, one per intent: a continuous clip and two optimised compressions."""
