"""One reader for each file format. Each returns sheets of cells, without interpreting them."""
