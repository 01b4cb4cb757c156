"""`python -m hmp_nb` is `hmp`."""

from .cli import main

raise SystemExit(main())
