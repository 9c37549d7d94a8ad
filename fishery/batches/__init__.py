"""Many scenarios submitted as one: from a spreadsheet, from ranges of levers or through the API."""
