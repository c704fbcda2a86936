"""What received values show about their link, and the warnings that rest on it."""
