"""Gamut mappings: Lab to Lab, built from two gamuts."""
