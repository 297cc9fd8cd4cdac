"""Saved estimators and models: documents, versions and migrations."""
