"""Chains of curves, matrices and grids, and their evaluator."""
