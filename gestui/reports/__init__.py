"""What people read: layouts, tables, the HTML report and exported files."""
