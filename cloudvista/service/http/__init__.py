"""The HTTP side: middleware, what routes share, and the routes."""
