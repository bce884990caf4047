"""Desk studies built on the rest of the library."""
