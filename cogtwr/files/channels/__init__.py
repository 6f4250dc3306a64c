"""Channel files: from any supported format to named arrays, and from those to `Channels`."""
