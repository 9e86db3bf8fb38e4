"""Deciding a site's outcome once its twelve months have ended (para 182)."""
