"""Results as JSON, terminal tables, setting sheets and the calculation report. Nothing here is public."""

__all__: list[str] = []
