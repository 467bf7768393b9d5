"""The numbers of the release and of its algorithms."""

VERSION = "0.3.0"

ALGORITHM_VERSION = 3
"""Raise it in each release that changes a model or mapping.

`verify` holds a file to the direct mapping only if the file's recipe has the same number.
"""
