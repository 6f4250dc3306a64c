"""What a chart shows and how it looks, in terms that belong to no plotting library."""
