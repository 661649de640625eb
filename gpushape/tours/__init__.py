"""Missions of many legs."""
