"""From the direct mapping to tables, profiles and links."""
