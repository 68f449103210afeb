"""The chase of the ABox, which gives the universal model."""
