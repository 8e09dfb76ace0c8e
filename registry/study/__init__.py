"""Who was recorded, and what differs between them."""
