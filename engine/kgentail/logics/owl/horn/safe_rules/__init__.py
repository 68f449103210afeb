"""Keys and DL-safe rules, which speak only of names: for the Horn chase and for the tableau."""
