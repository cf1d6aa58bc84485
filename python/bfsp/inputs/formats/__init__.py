"""From bytes to lines of cells or a document: text, workbooks, JSON and YAML."""
