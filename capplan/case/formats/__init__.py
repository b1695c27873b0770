"""The file formats of a case: YAML, workbooks and CSV."""
