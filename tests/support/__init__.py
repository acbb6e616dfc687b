"""What the Python tests share: a client, and a daemon to point it at."""
