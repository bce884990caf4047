"""What is observed: curves, pools and the conventions that quotes follow."""
