"""Formats that sign themselves, each in a module of its own."""
