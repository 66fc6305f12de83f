"""The gateway: the REST interface, access, and the records of cases, studies and setting sheets."""
