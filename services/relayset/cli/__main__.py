"""`python -m relayset.cli`."""

from relayset.cli import main

raise SystemExit(main())
