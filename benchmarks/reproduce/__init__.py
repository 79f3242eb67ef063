"""Rebuild the papers' tables, with each published figure beside ours."""
