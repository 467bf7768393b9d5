"""Each job's parameters, described once. Nothing here imports numpy, so they are listed at once."""
