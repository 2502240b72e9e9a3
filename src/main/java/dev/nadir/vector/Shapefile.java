package dev.nadir.vector;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.OutputFile;
import dev.nadir.geo.Affine;
import dev.nadir.geo.Crs;
import dev.nadir.geo.Georeference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.Envelope;
import org.locationtech.jts.geom.LinearRing;
import org.locationtech.jts.geom.Polygon;

/**
 * Writes an Esri Shapefile in the raster's own coordinate system: shapes (.shp), their index
 * (.shx), fields (.dbf), the system (.prj) and the fields' encoding (.cpg).
 */
final class Shapefile implements FeatureFile {
  private static final int FILE_CODE = 9994;
  private static final int VERSION = 1000;
  private static final int POLYGON = 5;
  private static final int HEADER_BYTES = 100;
  private static final int LENGTH_OFFSET = 24;

  /** A record begins with its number and length. An entry of the index is as long. */
  private static final int RECORD_HEADER_BYTES = 8;

  /** A polygon begins with its type, its bounding box, and the numbers of its rings and points. */
  private static final int POLYGON_HEADER_BYTES = 44;

  private final Affine geotransform;
  private final OutputFile index;
  private final DbaseFile fields;
  private final Envelope extent = new Envelope();

  /** {@code reserve} starts the file that has a given extension. */
  Shapefile(
      Georeference georeference,
      Function<String, OutputFile> reserve,
      List<LandClass> classes,
      boolean hasConfidence) {
    geotransform = georeference.storedOrFittedGeotransform().orElse(Affine.IDENTITY);
    index = reserve.apply("shx");
    fields = new DbaseFile(reserve.apply("dbf"), classes, hasConfidence);
    reserve.apply("cpg").append(StandardCharsets.UTF_8.encode("UTF-8"));
    georeference
        .storedOrFittedGeotransform()
        .flatMap(placed -> georeference.crs())
        .flatMap(Crs::wktVersion1)
        .ifPresent(wkt -> reserve.apply("prj").append(StandardCharsets.UTF_8.encode(wkt)));
  }

  @Override
  public int maxEdgePx() {
    return OutlineTracer.NO_EDGE_LIMIT;
  }

  /** Offsets and lengths count pairs of bytes. */
  @Override
  public void write(OutputFile file, Iterator<Feature> features) {
    file.append(ByteBuffer.allocate(HEADER_BYTES));
    index.append(ByteBuffer.allocate(HEADER_BYTES));
    long length = HEADER_BYTES;
    int count = 0;
    while (features.hasNext()) {
      Feature feature = features.next();
      ByteBuffer record = toRecord(++count, feature);
      index.append(
          ByteBuffer.allocate(RECORD_HEADER_BYTES)
              .putInt((int) (length / 2))
              .putInt(record.getInt(Integer.BYTES))
              .flip());
      length += record.remaining();
      if (length > Integer.MAX_VALUE) {
        throw new BadInputException(
            file.target(), "would pass a Shapefile's limit of 2 GB; write the polygons as .gpkg");
      }
      file.append(record);
      fields.add(feature);
    }
    file.rewriteStart(header(length));
    index.rewriteStart(header(HEADER_BYTES + (long) count * RECORD_HEADER_BYTES));
    fields.finish();
  }

  private ByteBuffer toRecord(int number, Feature feature) {
    // Here, unlike in other formats, the outer ring runs clockwise.
    Polygon polygon =
        feature
            .transformed(
                (column, row) ->
                    new double[] {geotransform.x(column, row), geotransform.y(column, row)})
            .reverse();
    extent.expandToInclude(polygon.getEnvelopeInternal());
    List<LinearRing> rings = Feature.ringsOf(polygon);
    int bytes =
        POLYGON_HEADER_BYTES
            + Integer.BYTES * rings.size()
            + 2 * Double.BYTES * polygon.getNumPoints();
    ByteBuffer record =
        ByteBuffer.allocate(RECORD_HEADER_BYTES + bytes).putInt(number).putInt(bytes / 2);
    putBox(record.order(ByteOrder.LITTLE_ENDIAN).putInt(POLYGON), polygon.getEnvelopeInternal())
        .putInt(rings.size())
        .putInt(polygon.getNumPoints());
    int firstPoint = 0;
    for (LinearRing ring : rings) {
      record.putInt(firstPoint);
      firstPoint += ring.getNumPoints();
    }
    for (Coordinate corner : polygon.getCoordinates()) {
      record.putDouble(corner.x).putDouble(corner.y);
    }
    return record.order(ByteOrder.BIG_ENDIAN).flip();
  }

  private ByteBuffer header(long fileBytes) {
    ByteBuffer header =
        ByteBuffer.allocate(HEADER_BYTES)
            .putInt(FILE_CODE)
            .position(LENGTH_OFFSET)
            .putInt((int) (fileBytes / 2));
    header.order(ByteOrder.LITTLE_ENDIAN).putInt(VERSION).putInt(POLYGON);
    return putBox(header, extent.isNull() ? new Envelope(0, 0, 0, 0) : extent).clear();
  }

  private static ByteBuffer putBox(ByteBuffer bytes, Envelope box) {
    return bytes
        .putDouble(box.getMinX())
        .putDouble(box.getMinY())
        .putDouble(box.getMaxX())
        .putDouble(box.getMaxY());
  }
}
