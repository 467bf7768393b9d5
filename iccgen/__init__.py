"""Verified ICC v4 profiles and LUTs from measurement charts or existing profiles."""
