"""Compares our chips with MAME's on random scripts: `make oracle`."""
