"""What every route shares: keys, bodies, errors, downloads and middleware."""
