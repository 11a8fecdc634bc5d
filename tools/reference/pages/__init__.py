"""What is generated for each device."""
