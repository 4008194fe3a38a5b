"""Robust planning: choosing orders, tracks and buffers so that delay spreads less."""
