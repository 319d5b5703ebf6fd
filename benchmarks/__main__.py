"""`python -m benchmarks [NAME...]` runs them all, or those named. Use a quiet machine."""

import pkgutil
import sys
from importlib import import_module

import benchmarks

names = [each.name for each in pkgutil.iter_modules(benchmarks.__path__)]
for name in sys.argv[1:] or [each for each in names if each not in ("__main__", "tools")]:
    print(f"\n{name}")
    for line in import_module(f"benchmarks.{name}").measure():
        print(f"  {line}", flush=True)
