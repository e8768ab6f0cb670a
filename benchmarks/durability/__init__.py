"""Workers optimise while servers, workers and Postgres are killed and answers are dropped."""
