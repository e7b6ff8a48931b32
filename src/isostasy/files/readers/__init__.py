"""Readers of users' files. Each returns what the file says, or raises InputError naming it and the cause."""
