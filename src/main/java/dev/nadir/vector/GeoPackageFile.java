package dev.nadir.vector;

import dev.nadir.files.OutputFile;
import dev.nadir.geo.Affine;
import dev.nadir.geo.Crs;
import dev.nadir.geo.Georeference;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Iterator;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Envelope;
import org.locationtech.jts.geom.Polygon;
import org.locationtech.jts.io.ByteOrderValues;
import org.locationtech.jts.io.WKBWriter;
import org.sqlite.SQLiteConfig;

/**
 * Writes a GeoPackage 1.2, an SQLite database, with one layer in the raster's own coordinate
 * system. Without a georeference the coordinates are columns and rows.
 */
final class GeoPackageFile implements FeatureFile {
  private static final int UNDEFINED_SYSTEM_ID = -1;
  private static final int CUSTOM_SYSTEM_ID = 100_000;
  private static final byte LITTLE_ENDIAN_WITH_ENVELOPE = 3;
  private static final int GEOMETRY_HEADER_BYTES = 40;

  /**
   * The tables that the standard requires, and the layer's table. SQLite's journal is off, because
   * the file gets its name only when it is complete.
   */
  private static final String SCHEMA =
      """
      PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10200;
      CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
        organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
      CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
      CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
        column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
        z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
      CREATE TABLE land_cover (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom POLYGON,
        class_id MEDIUMINT, class_name TEXT, area_m2 REAL)\
      """;

  private final Affine geotransform;
  private final Optional<Crs> crs;
  private final int systemId;
  private final boolean hasConfidence;

  GeoPackageFile(Georeference georeference, boolean hasConfidence) {
    this.hasConfidence = hasConfidence;
    geotransform = georeference.storedOrFittedGeotransform().orElse(Affine.IDENTITY);
    crs =
        georeference
            .storedOrFittedGeotransform()
            .flatMap(placed -> georeference.crs())
            .filter(known -> known.text().isPresent());
    systemId =
        crs.map(known -> known.epsg() > 0 ? known.epsg() : CUSTOM_SYSTEM_ID)
            .orElse(UNDEFINED_SYSTEM_ID);
  }

  @Override
  public int maxEdgePx() {
    return OutlineTracer.NO_EDGE_LIMIT;
  }

  @Override
  public void write(OutputFile file, Iterator<Feature> features) {
    try (Connection database =
        new SQLiteConfig().createConnection("jdbc:sqlite:" + file.draft().toUri())) {
      try (Statement schema = database.createStatement()) {
        schema.executeUpdate(SCHEMA);
        if (hasConfidence) {
          schema.executeUpdate("ALTER TABLE land_cover ADD COLUMN confidence REAL");
        }
      }
      database.setAutoCommit(false);
      String insertSystem =
          "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)";
      insert(
          database,
          insertSystem,
          "Undefined Cartesian SRS",
          UNDEFINED_SYSTEM_ID,
          "NONE",
          UNDEFINED_SYSTEM_ID,
          "undefined");
      insert(database, insertSystem, "Undefined geographic SRS", 0, "NONE", 0, "undefined");
      for (Crs known : Stream.of(Crs.parse("EPSG:4326"), crs).flatMap(Optional::stream).toList()) {
        int id = known.epsg() > 0 ? known.epsg() : CUSTOM_SYSTEM_ID;
        insert(
            database,
            insertSystem,
            known.epsg() > 0 ? "EPSG:" + id : "The raster's own",
            id,
            known.epsg() > 0 ? "EPSG" : "NONE",
            id,
            known.wkt().orElse("undefined"));
      }
      Envelope extent = insertFeatures(database, features);
      insert(
          database,
          "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x,"
              + " max_y, srs_id) VALUES ('land_cover', 'features', 'land_cover', ?, ?, ?, ?, ?)",
          extent.getMinX(),
          extent.getMinY(),
          Math.max(extent.getMinX(), extent.getMaxX()),
          Math.max(extent.getMinY(), extent.getMaxY()),
          systemId);
      insert(
          database,
          "INSERT INTO gpkg_geometry_columns VALUES ('land_cover', 'geom', 'POLYGON', ?, 0, 0)",
          systemId);
      database.commit();
    } catch (SQLException e) {
      throw file.failure(new IOException(e.getMessage(), e));
    }
  }

  private Envelope insertFeatures(Connection database, Iterator<Feature> features)
      throws SQLException {
    Envelope extent = new Envelope();
    WKBWriter wkbWriter = new WKBWriter(2, ByteOrderValues.LITTLE_ENDIAN);
    try (PreparedStatement insertRow =
        database.prepareStatement(
            "INSERT INTO land_cover VALUES (NULL, ?, ?, ?, ?" + (hasConfidence ? ", ?)" : ")"))) {
      while (features.hasNext()) {
        Feature feature = features.next();
        Polygon polygon =
            feature.transformed(
                (column, row) ->
                    new double[] {geotransform.x(column, row), geotransform.y(column, row)});
        Envelope box = polygon.getEnvelopeInternal();
        extent.expandToInclude(box);
        byte[] shape = wkbWriter.write(polygon);
        ByteBuffer blob =
            ByteBuffer.allocate(GEOMETRY_HEADER_BYTES + shape.length)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(new byte[] {'G', 'P', 0, LITTLE_ENDIAN_WITH_ENVELOPE})
                .putInt(systemId)
                .putDouble(box.getMinX())
                .putDouble(box.getMaxX())
                .putDouble(box.getMinY())
                .putDouble(box.getMaxY())
                .put(shape);
        if (hasConfidence) {
          insertRow.setObject(5, feature.confidence());
        }
        execute(
            insertRow,
            blob.array(),
            feature.landClass().id(),
            feature.landClass().name(),
            feature.areaM2());
      }
    }
    return extent;
  }

  private static void insert(Connection database, String sql, Object... values)
      throws SQLException {
    try (PreparedStatement statement = database.prepareStatement(sql)) {
      execute(statement, values);
    }
  }

  private static void execute(PreparedStatement statement, @Nullable Object... values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    statement.executeUpdate();
  }
}
