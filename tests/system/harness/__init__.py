"""What the system tests share. Nothing here uses code of the product."""
