"""Writers, one format a file. They compute no statistics."""
