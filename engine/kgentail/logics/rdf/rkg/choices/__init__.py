"""The choices that the worlds of a graph make, and the facts that follow from them."""
