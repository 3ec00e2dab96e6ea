"""The REST service: durable records, a work queue, and the routes in front of them."""
