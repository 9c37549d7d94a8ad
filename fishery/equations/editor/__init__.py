"""The model editor. `filling` turns a definition into a draft, and `building` turns a draft into a model."""
