"""Summaries, result files and pages."""
