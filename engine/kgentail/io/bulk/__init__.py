"""What the readers share that cut blocks of a file into terms with arrays, and not with a loop."""
