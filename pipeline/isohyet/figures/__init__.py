"""Printed maps and charts. They compute no statistics."""
