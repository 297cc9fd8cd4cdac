"""The look of figures and tables, and the escaping of users' text, for both kinds of report."""
