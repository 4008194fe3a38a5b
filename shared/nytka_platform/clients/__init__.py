"""HTTP clients with which one service calls another, and the bodies that they exchange."""
