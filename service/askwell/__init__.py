"""askwell: an ask/tell optimisation service. Its interface is HTTP; these modules are internal."""
