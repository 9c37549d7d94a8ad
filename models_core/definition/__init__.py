"""What a model, a scenario and a result are. Nothing here computes dynamics."""
