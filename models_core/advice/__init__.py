"""The analyses that turn a model's dynamics into advice: maps, reference points, risk and options."""
