"""Requests and invented site lists that run unedited."""
