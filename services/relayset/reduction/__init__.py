"""The reduction of line tests by DL/T 1583. Nothing here is public."""
