"""Drivers for line testers, the guided test, and a simulated tester. Nothing here is public."""
