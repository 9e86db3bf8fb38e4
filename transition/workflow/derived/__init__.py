"""What is worked out from a site's facts after every change to it."""
