"""Alembic's environment and the schema's history, which `askwell.storage.schema` runs."""
