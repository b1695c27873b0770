"""Plan municipal solid waste systems."""
