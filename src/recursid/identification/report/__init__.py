"""What `recursid identify` shows and writes."""
