"""Gamuts: closed meshes, boundary methods and comparison."""
