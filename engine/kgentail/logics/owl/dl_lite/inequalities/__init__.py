"""Queries with owl:differentFrom."""
