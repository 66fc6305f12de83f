"""Symmetrical components and fault connections. Nothing here is public."""
