"""GIS layers, read as tables: Shapefile, GeoPackage and GeoJSON."""
