"""A schedule on the page: rows of fields with months and years, and a chart of them."""
