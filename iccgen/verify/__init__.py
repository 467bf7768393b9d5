"""A written file held against the direct mapping."""
