"""The pictures of a report, each an SVG half a page wide, so that it also reads on a phone."""
