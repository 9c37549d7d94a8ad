"""Reading and writing tables in CSV, XLSX and ODS files, whatever their columns mean."""
