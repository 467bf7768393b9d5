"""Whole tasks, from input files to output files. Each command calls one."""
