"""Checks of this Pi against a config, and fixes for its boot files."""
