"""From a measured chart to a smooth model of its device."""
