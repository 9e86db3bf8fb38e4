"""An invented portfolio, built through the real importers and workflow."""
