package dev.nadir.report;

import dev.nadir.files.OutputFile;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GridMapping;
import dev.nadir.pixels.Window;
import dev.nadir.render.WebTiles;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleToIntFunction;
import java.util.stream.IntStream;
import org.sqlite.SQLiteConfig;

/**
 * Writes a mask as MBTiles 1.3: see-through web tiles in an SQLite database, at each zoom from the
 * whole map to its own pixels.
 */
final class MbTilesFile {
  private static final int SIDE_PX = WebTiles.SIDE_PX;
  private static final int MAX_ZOOM = 22;
  private static final int OPACITY = 180;
  private static final double WORLD_M = 2 * Math.PI * MapExtent.RADIUS_M;

  /** SQLite's journal is off, because the file gets its name only when it is complete. */
  private static final String SCHEMA =
      """
      PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
      CREATE TABLE metadata (name TEXT, value TEXT);
      CREATE TABLE tiles (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data BLOB);
      CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row)\
      """;

  private MbTilesFile() {}

  static void write(OutputFile file, String title, MaskPainter painter, Findings findings) {
    MapExtent extent = MapExtent.require(findings.mask(), file.target());
    int maxZoom = zoomFor(extent.pixelM() / extent.groundScale());
    int minZoom =
        Math.max(
            0, maxZoom - WebTiles.topLevel(findings.mask().width(), findings.mask().height()) - 1);
    Map<String, Object> metadata =
        Map.of(
            "name",
            title,
            "format",
            "png",
            "type",
            "overlay",
            "version",
            "1.3",
            "minzoom",
            minZoom,
            "maxzoom",
            maxZoom,
            "description",
            ReportPage.shortLegend(findings),
            "bounds",
            String.format(
                Locale.ROOT,
                "%.10f,%.10f,%.10f,%.10f",
                extent.west(),
                extent.south(),
                extent.east(),
                extent.north()));
    try (Connection database =
        new SQLiteConfig().createConnection("jdbc:sqlite:" + file.draft().toUri())) {
      try (Statement schema = database.createStatement()) {
        schema.executeUpdate(SCHEMA);
      }
      database.setAutoCommit(false);
      try (PreparedStatement insertEntry =
              database.prepareStatement("INSERT INTO metadata VALUES (?, ?)");
          PreparedStatement insertTile =
              database.prepareStatement("INSERT OR REPLACE INTO tiles VALUES (?, ?, ?, ?)")) {
        for (Map.Entry<String, Object> entry : new TreeMap<>(metadata).entrySet()) {
          insertEntry.setString(1, entry.getKey());
          insertEntry.setString(2, entry.getValue().toString());
          insertEntry.executeUpdate();
        }
        for (int zoom = minZoom; zoom <= maxZoom; zoom++) {
          writeZoom(insertTile, zoom, extent, painter);
        }
      }
      database.commit();
    } catch (SQLException e) {
      throw file.failure(new IOException(e.getMessage(), e));
    }
  }

  /** The zoom whose pixels are nearest in size. */
  private static int zoomFor(double cellM) {
    return (int)
        Math.max(
            0, Math.min(MAX_ZOOM, Math.round(Math.log(WORLD_M / SIDE_PX / cellM) / Math.log(2))));
  }

  /**
   * Columns count from the west, and rows from the south. A tile with nothing to show is left out.
   */
  private static void writeZoom(
      PreparedStatement insert, int zoom, MapExtent extent, MaskPainter painter)
      throws SQLException {
    double tileM = WORLD_M / (1 << zoom);
    DoubleToIntFunction tileAt = metres -> (int) Math.floor((metres + WORLD_M / 2) / tileM);
    int firstColumn = tileAt.applyAsInt(MapExtent.mercatorX(extent.west()));
    int topRow = tileAt.applyAsInt(MapExtent.mercatorY(extent.north()));
    int columns = tileAt.applyAsInt(MapExtent.mercatorX(extent.east())) - firstColumn + 1;
    int rows = topRow - tileAt.applyAsInt(MapExtent.mercatorY(extent.south())) + 1;
    Grid grid =
        Grid.northUp(
            MapExtent.WEB_MERCATOR,
            firstColumn * tileM - WORLD_M / 2,
            (topRow + 1) * tileM - WORLD_M / 2,
            tileM / SIDE_PX,
            tileM / SIDE_PX,
            columns * SIDE_PX,
            rows * SIDE_PX);
    GridMapping mapping = painter.mappingFrom(grid);
    for (Window tile : new Window(0, 0, grid.width(), grid.height()).pieces(SIDE_PX)) {
      byte[] ids = painter.classesIn(tile, mapping);
      if (IntStream.range(0, ids.length).anyMatch(i -> painter.colorOf(ids[i]) >= 0)) {
        insert.setInt(1, zoom);
        insert.setInt(2, Math.floorMod(firstColumn + tile.x() / SIDE_PX, 1 << zoom));
        insert.setInt(3, topRow - tile.y() / SIDE_PX);
        insert.setBytes(4, painter.toPng(ids, SIDE_PX, OPACITY));
        insert.executeUpdate();
      }
    }
  }
}
