"""A simulated tester on a simulated line, for tests and for trying the product."""
