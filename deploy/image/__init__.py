"""What the Dockerfile copies in besides the product."""
