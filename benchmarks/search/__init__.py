"""Search quality: how much progress each optimiser makes per evaluation."""
