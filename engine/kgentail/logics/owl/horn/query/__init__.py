"""Query answering on the universal model, by the combined approach."""
