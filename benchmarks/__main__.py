"""`python -m benchmarks [NAME ...]`. The method and current figures are in docs/benchmarks.md."""

import sys
from importlib import import_module

NAMES = (
    "daily",
    "imports",
    "messages",
    "workflow",
    "reconciling",
    "letters",
    "pages",
    "users",
    "busy",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark called {min(unknown)}. Choose from: {', '.join(NAMES)}.")
for name in sys.argv[1:] or NAMES:
    import_module(f"benchmarks.{name}").main()
