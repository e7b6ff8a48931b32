"""Checks and chores for those who maintain the project."""
