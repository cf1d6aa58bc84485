"""From stored runs to summaries, statistics, tables, figures and the page."""
