"""One module a format. Each writes any `Report`, in the language that it was built in."""
