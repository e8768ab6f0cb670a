"""Run by Alembic, on the connection and in the transaction that `storage.schema` provides."""

from alembic import context

from askwell.storage import schema, tables

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=tables.metadata,
    version_table=schema.VERSION_TABLE,
    render_as_batch=True,
)
context.run_migrations()
