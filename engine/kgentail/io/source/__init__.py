"""From paths, streams and Python objects to text."""
