"""Tables, transactions, locks and schema upgrades, on SQLite and Postgres."""
