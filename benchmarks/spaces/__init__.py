"""Orders, mixtures, angles and conditional parameters, stated natively and encoded by hand."""
