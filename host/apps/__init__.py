"""What people run and look at. These only parse, call and show."""
