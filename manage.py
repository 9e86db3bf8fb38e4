#!/usr/bin/env python
"""The `part4` command, for a checkout."""

from transition.project.cli import main

if __name__ == "__main__":
    main()
