"""Installing, packaging, proxying and embedding."""
