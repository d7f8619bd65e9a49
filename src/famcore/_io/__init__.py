"""Readers for device files and tables."""
