"""D-Wave's services. Nothing here is imported, and nothing contacted, unless one of them is named."""
