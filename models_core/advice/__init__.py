"""From dynamics to decisions: regions, limits, reference points, uncertainty and advice."""
