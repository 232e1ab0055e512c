"""Abaqus's input decks, and the exports of its results."""
