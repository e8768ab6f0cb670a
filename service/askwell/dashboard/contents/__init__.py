"""What each of a session's tabs shows, as its template takes it. The report gathers them."""
