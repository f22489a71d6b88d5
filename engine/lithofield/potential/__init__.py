"""Only here so that programs which import from this path keep working."""
