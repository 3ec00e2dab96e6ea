"""The work behind the routes: its queue, its records and the workspace that holds them."""
