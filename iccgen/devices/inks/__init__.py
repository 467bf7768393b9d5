"""How much ink a press may carry."""
