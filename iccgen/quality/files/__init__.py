"""A written file held against the direct mapping, its measurements and the eye."""
