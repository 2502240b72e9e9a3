package dev.nadir.vector.drawn;

import static java.util.Objects.requireNonNullElse;

import dev.nadir.BadInputException;
import dev.nadir.files.UserDatabase;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.locationtech.jts.geom.Geometry;
import org.locationtech.jts.geom.GeometryCollection;
import org.locationtech.jts.geom.Point;
import org.locationtech.jts.geom.Polygon;
import org.locationtech.jts.io.ParseException;
import org.locationtech.jts.io.WKBReader;

/** Reads every layer of features in a GeoPackage, which is an SQLite database. */
final class GeoPackageReader {
  private static final String LAYERS =
      """
      SELECT table_name, column_name, srs_id, organization, organization_coordsys_id, definition
      FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY gpkg_geometry_columns.rowid\
      """;

  /** A geometry has a header, then a bounding box of a size that its flags choose, and then WKB. */
  private static final int HEADER_BYTES = 8;

  private static final int FLAGS_OFFSET = 3;
  private static final int[] BOX_BYTES = {0, 32, 48, 48, 64};

  private final Path file;

  /** The feature that is being read, counted from 1 through all layers. */
  private int feature;

  private GeoPackageReader(Path file) {
    this.file = file;
  }

  static List<Drawing> read(Path file) {
    GeoPackageReader reader = new GeoPackageReader(file);
    List<Drawing> drawings = new ArrayList<>();
    try (Connection database = UserDatabase.open(file);
        Statement query = database.createStatement();
        ResultSet layer = query.executeQuery(LAYERS)) {
      while (layer.next()) {
        List<Shape> shapes =
            reader.readLayer(
                database, layer.getString("table_name"), layer.getString("column_name"));
        drawings.add(new Drawing(file, UserDatabase.crsTextOf(layer), shapes));
      }
    } catch (SQLException e) {
      throw new BadInputException(
          file, "is not a GeoPackage with a layer of features: " + e.getMessage(), e);
    }
    return drawings;
  }

  private List<Shape> readLayer(Connection database, String table, String geometryColumn)
      throws SQLException {
    List<Shape> shapes = new ArrayList<>();
    try (Statement query = database.createStatement();
        ResultSet row = query.executeQuery("SELECT * FROM " + UserDatabase.quoted(table))) {
      while (row.next()) {
        feature++;
        Map<String, String> fields = new LinkedHashMap<>();
        for (int column = 1; column <= row.getMetaData().getColumnCount(); column++) {
          String name = row.getMetaData().getColumnName(column);
          if (!name.equalsIgnoreCase(geometryColumn)) {
            fields.put(name, requireNonNullElse(row.getString(column), ""));
          }
        }
        byte[] geometry = row.getBytes(geometryColumn);
        if (geometry != null) {
          addShapes(parse(geometry), fields, shapes);
        }
      }
    }
    return shapes;
  }

  private Geometry parse(byte[] stored) {
    try {
      int start = HEADER_BYTES + BOX_BYTES[stored[FLAGS_OFFSET] >> 1 & 7];
      return new WKBReader().read(Arrays.copyOfRange(stored, start, stored.length));
    } catch (ParseException | IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new BadInputException(
          file,
          "feature " + feature + " is damaged, or has curves; save it with straight lines",
          e);
    }
  }

  private void addShapes(Geometry geometry, Map<String, String> fields, List<Shape> shapes) {
    if (geometry instanceof GeometryCollection) {
      for (int part = 0; part < geometry.getNumGeometries(); part++) {
        addShapes(geometry.getGeometryN(part), fields, shapes);
      }
    } else if (geometry instanceof Polygon polygon) {
      List<double[]> rings = new ArrayList<>(List.of(pathOf(polygon.getExteriorRing())));
      for (int hole = 0; hole < polygon.getNumInteriorRing(); hole++) {
        rings.add(pathOf(polygon.getInteriorRingN(hole)));
      }
      shapes.add(new Shape(feature, Shape.Kind.POLYGON, rings, fields));
    } else {
      Shape.Kind kind = geometry instanceof Point ? Shape.Kind.POINT : Shape.Kind.LINE;
      shapes.add(new Shape(feature, kind, List.of(pathOf(geometry)), fields));
    }
  }

  private static double[] pathOf(Geometry geometry) {
    return Stream.of(geometry.getCoordinates())
        .flatMapToDouble(point -> DoubleStream.of(point.x, point.y))
        .toArray();
  }
}
