"""What a site pays, from its stored readings and rates."""
