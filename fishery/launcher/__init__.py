"""The commands that start the web server and the workers."""
