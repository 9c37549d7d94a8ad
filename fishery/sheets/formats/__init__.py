"""One reader for each file format. Each gives sheets of cells and knows nothing of what they mean."""
