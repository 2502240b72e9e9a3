/** Reads the pictures that GeoPackage and MBTiles files hold as tiles in an SQLite database. */
package dev.nadir.raster.tiles;
