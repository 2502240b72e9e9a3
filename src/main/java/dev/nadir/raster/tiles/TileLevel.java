package dev.nadir.raster.tiles;

import dev.nadir.BadInputException;
import dev.nadir.files.UserDatabase;
import dev.nadir.geo.Affine;
import dev.nadir.geo.Crs;
import dev.nadir.geo.Georeference;
import dev.nadir.raster.block.RasterLimits;
import dev.nadir.raster.block.UnsupportedFormatException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The finest level of a database's tiles, and the part of it that is the picture.
 *
 * @param table the table of tiles
 * @param rowCount if the table counts rows from the bottom, how many there are; otherwise 0
 * @param leftPx and {@code topPx} are the picture's first pixel, counted from that of the first
 *     tile
 */
record TileLevel(
    String table,
    int zoom,
    int tileWidth,
    int tileHeight,
    long rowCount,
    long leftPx,
    long topPx,
    int width,
    int height,
    Georeference georeference) {
  private static final int MAX_TILE_PX = 4096;
  private static final int MAX_ZOOM = 30;
  private static final double EARTH_RADIUS_M = 6378137;
  private static final double HALF_WORLD_M = Math.PI * EARTH_RADIUS_M;

  /**
   * The finest level that has tiles, in each table of pictures. The one with most pixels comes
   * first.
   */
  private static final String GEOPACKAGE_LEVELS =
      """
      SELECT c.table_name, data_type, zoom_level, tile_width, tile_height, pixel_x_size, pixel_y_size,
        s.min_x AS tiles_left, s.max_y AS tiles_top, coalesce(c.min_x, s.min_x) AS west,
        coalesce(c.max_x, s.max_x) AS east, coalesce(c.min_y, s.min_y) AS south,
        coalesce(c.max_y, s.max_y) AS north, s.srs_id, organization, organization_coordsys_id, definition
      FROM gpkg_contents c JOIN gpkg_tile_matrix_set s USING (table_name)
      JOIN gpkg_tile_matrix USING (table_name) JOIN gpkg_spatial_ref_sys r ON r.srs_id = s.srs_id
      ORDER BY (east - west) * (north - south) / pixel_x_size / pixel_y_size DESC\
      """;

  /** Nothing if the database has no tiles. */
  static Optional<TileLevel> find(Path file, Connection database) throws SQLException {
    if (hasRows(database, "sqlite_master WHERE name = 'gpkg_tile_matrix' AND type = 'table'")) {
      return inGeoPackage(file, database);
    }
    return hasRows(database, "sqlite_master WHERE name = 'tiles'")
        ? inMbTiles(file, database)
        : Optional.empty();
  }

  private static boolean hasRows(Connection database, String tableAndCondition)
      throws SQLException {
    try (Statement query = database.createStatement();
        ResultSet rows = query.executeQuery("SELECT 1 FROM " + tableAndCondition + " LIMIT 1")) {
      return rows.next();
    }
  }

  private static Optional<TileLevel> inGeoPackage(Path file, Connection database)
      throws SQLException {
    try (Statement query = database.createStatement();
        ResultSet level = query.executeQuery(GEOPACKAGE_LEVELS)) {
      while (level.next()) {
        String table = UserDatabase.quoted(String.valueOf(level.getString("table_name")));
        if (hasRows(database, table + " WHERE zoom_level = " + level.getInt("zoom_level"))) {
          if (!"tiles".equals(level.getString("data_type"))) {
            throw new UnsupportedFormatException("a GeoPackage's coverage of measurements");
          }
          Affine tiles =
              new Affine(
                  level.getDouble("tiles_left"),
                  level.getDouble("pixel_x_size"),
                  0,
                  level.getDouble("tiles_top"),
                  0,
                  -level.getDouble("pixel_y_size"));
          double[] extent = {
            level.getDouble("west"),
            level.getDouble("south"),
            level.getDouble("east"),
            level.getDouble("north")
          };
          TileLevel uncut =
              new TileLevel(
                  table,
                  level.getInt("zoom_level"),
                  level.getInt("tile_width"),
                  level.getInt("tile_height"),
                  0,
                  0,
                  0,
                  0,
                  0,
                  Georeference.NONE);
          return Optional.of(uncut.cutTo(file, extent, tiles, UserDatabase.crsTextOf(level)));
        }
      }
    }
    return Optional.empty();
  }

  private static Optional<TileLevel> inMbTiles(Path file, Connection database) throws SQLException {
    try (Statement query = database.createStatement();
        ResultSet level =
            query.executeQuery(
                "SELECT zoom_level, min(tile_column), min(tile_row), max(tile_column) + 1,"
                    + " max(tile_row) + 1, (SELECT tile_data FROM tiles LIMIT 1) FROM tiles WHERE"
                    + " zoom_level = (SELECT max(zoom_level) FROM tiles)")) {
      int zoom = level.next() ? level.getInt(1) : -1;
      int sidePx = zoom < 0 ? 0 : TilePicture.sideOf(level.getBytes(6));
      if (sidePx == 0 || zoom > MAX_ZOOM) {
        return Optional.empty();
      }
      double tileM = 2 * HALF_WORLD_M / (1L << zoom);
      double[] extent = new double[4];
      for (int edge = 0; edge < extent.length; edge++) {
        extent[edge] = level.getLong(2 + edge) * tileM - HALF_WORLD_M;
      }
      shrinkToStatedBounds(database, extent);
      Affine tiles = new Affine(-HALF_WORLD_M, tileM / sidePx, 0, HALF_WORLD_M, 0, -tileM / sidePx);
      TileLevel uncut =
          new TileLevel("tiles", zoom, sidePx, sidePx, 1L << zoom, 0, 0, 0, 0, Georeference.NONE);
      return Optional.of(uncut.cutTo(file, extent, tiles, "EPSG:3857"));
    }
  }

  /** MBTiles gives its bounds in degrees: west, south, east and north. */
  private static void shrinkToStatedBounds(Connection database, double[] extent)
      throws SQLException {
    if (!hasRows(database, "sqlite_master WHERE name = 'metadata'")) {
      return;
    }
    try (Statement query = database.createStatement();
        ResultSet bounds = query.executeQuery("SELECT value FROM metadata WHERE name = 'bounds'")) {
      String text = bounds.next() ? String.valueOf(bounds.getString(1)).replace(" ", "") : "";
      if (text.matches("(-?\\d+(\\.\\d*)?,){3}-?\\d+(\\.\\d*)?")) {
        double[] angles =
            Stream.of(text.split(","))
                .mapToDouble(Double::parseDouble)
                .map(Math::toRadians)
                .toArray();
        for (int edge = 0; edge < extent.length; edge++) {
          double metres =
              EARTH_RADIUS_M
                  * (edge % 2 == 0
                      ? angles[edge]
                      : Math.log(Math.tan(Math.PI / 4 + angles[edge] / 2)));
          extent[edge] = edge < 2 ? Math.max(extent[edge], metres) : Math.min(extent[edge], metres);
        }
      }
    }
  }

  /** The part within an extent, on the same grid as GDAL gives it. */
  private TileLevel cutTo(Path file, double[] extent, Affine tiles, String crsText) {
    long columns = Math.round((extent[2] - extent[0]) / tiles.xPerColumn());
    long rows = Math.round((extent[1] - extent[3]) / tiles.yPerRow());
    RasterLimits.requireSides(file, columns, rows);
    if (Math.min(tileWidth, tileHeight) < 1 || Math.max(tileWidth, tileHeight) > MAX_TILE_PX) {
      throw new BadInputException(
          file,
          "claims tiles of "
              + tileWidth
              + " x "
              + tileHeight
              + " pixels; the limit is "
              + MAX_TILE_PX
              + " a side");
    }
    Georeference placed =
        Georeference.NONE.withGeotransform(
            new Affine(extent[0], tiles.xPerColumn(), 0, extent[3], 0, tiles.yPerRow()));
    return new TileLevel(
        table,
        zoom,
        tileWidth,
        tileHeight,
        rowCount,
        Math.round((extent[0] - tiles.originX()) / tiles.xPerColumn()),
        Math.round((extent[3] - tiles.originY()) / tiles.yPerRow()),
        (int) columns,
        (int) rows,
        Crs.parse(crsText).map(placed::withCrs).orElse(placed));
  }
}
