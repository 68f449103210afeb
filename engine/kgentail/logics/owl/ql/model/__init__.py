"""The canonical model of a TBox and an ABox."""
