"""The look of figures and tables, a model in words, and the escaping of users' text."""
