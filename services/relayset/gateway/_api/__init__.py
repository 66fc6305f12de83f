"""The REST interface: one module of routes for each kind of record."""
