"""The TBox: its normal form, and all that follows from it alone."""
