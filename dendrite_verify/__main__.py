"""Run the command as `python -m dendrite_verify`."""

from .cli import main

raise SystemExit(main())
