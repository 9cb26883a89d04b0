"""GeoJSON, and the other JSON that portals and programs export."""
