"""Generated from `proto/` by `make stubs`. The messages and services are public."""
