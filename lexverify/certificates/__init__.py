"""Writing and verifying evidence."""
