"""The use cases: create, ask, tell, edit, inspect, import and export."""
