"""Interchangeable values and variables: how they are found, and what is done with them."""
