"""Whether a file or a set of readings is good enough."""
