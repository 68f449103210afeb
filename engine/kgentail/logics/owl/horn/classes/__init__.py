"""Classification between two bounds, and models for the classes that lie between them."""
