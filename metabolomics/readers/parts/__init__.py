"""What the readers share: files, headers, and the two shapes that tables of measurements have."""
