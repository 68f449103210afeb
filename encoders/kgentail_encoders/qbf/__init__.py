"""A problem with choices as a forall-exists formula."""
