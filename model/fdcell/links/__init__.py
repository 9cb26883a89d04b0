"""Answers for one cell whose two links have given lengths, among randomly placed others."""
