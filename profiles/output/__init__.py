"""What one report shows, as tables, figures and a page."""
