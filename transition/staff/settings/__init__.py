"""Settings pages, so that nobody needs a shell."""
