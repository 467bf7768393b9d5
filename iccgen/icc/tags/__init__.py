"""A codec per tag type. Each takes or gives the whole tag, from its type signature on."""
