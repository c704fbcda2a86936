"""The decoder whose sub-trellises are simplified by Wagner's rule."""
