"""Imported by the process from which victims are forked, and by no other."""

import gc
from importlib import import_module

for name in ("victims", "worker"):
    import_module(f"benchmarks.durability.{name}")
for name in ("alembic.command", "alembic.config", "psycopg", "sqlalchemy.dialects.postgresql"):
    import_module(name)
gc.freeze()  # or each victim's first collection would copy all that it has inherited
