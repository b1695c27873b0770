"""Results as people read them: terminal, page and workbook."""
