"""Settling a MIC with the customer (para 183), and changing it afterwards."""
