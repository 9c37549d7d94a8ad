#!/usr/bin/env python3
"""The `subienda` command, run from a checkout."""

from fishery.cli import main

if __name__ == "__main__":
    main()
