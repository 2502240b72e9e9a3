package dev.nadir.vector.drawn;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.SiblingFiles;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads an Esri Shapefile: shapes from the .shp, their fields from the .dbf, and the coordinate
 * system from the .prj. Heights and measures are left out.
 */
final class ShapefileReader {
  private static final int FILE_CODE = 9994;
  private static final int HEADER_BYTES = 100;
  private static final int BOX_BYTES = 4 * Double.BYTES;

  // The types of shape. Those with heights are 10 more, and those with measures 20 more.
  private static final int NO_SHAPE = 0;
  private static final int POINT = 1;
  private static final int LINE = 3;
  private static final int POLYGON = 5;
  private static final int SEVERAL_POINTS = 8;
  private static final int SURFACE_IN_3D = 31;

  private ShapefileReader() {}

  static Drawing read(Path file) {
    ByteBuffer bytes = ByteBuffer.wrap(InputFile.bytes(file, Drawing.MAX_BYTES));
    if (bytes.limit() < HEADER_BYTES || bytes.getInt(0) != FILE_CODE) {
      throw new BadInputException(file, "is not a Shapefile");
    }
    List<Optional<Map<String, String>>> table =
        DbaseReader.read(
            sibling(file, ".dbf")
                .orElseThrow(
                    () ->
                        new BadInputException(
                            file,
                            "has no .dbf beside it, which holds its fields; copy all of the"
                                + " Shapefile's files")),
            sibling(file, ".cpg"));
    List<Shape> shapes = new ArrayList<>();
    bytes.position(HEADER_BYTES);
    for (int feature = 1; feature <= table.size(); feature++) {
      try {
        // A record begins with its number, and its length in pairs of bytes.
        int length = 2 * bytes.getInt(bytes.position() + Integer.BYTES);
        int start = bytes.position() + 2 * Integer.BYTES;
        ByteBuffer record = bytes.slice(start, length).order(ByteOrder.LITTLE_ENDIAN);
        bytes.position(start + length);
        Optional<Map<String, String>> fields = table.get(feature - 1);
        if (fields.isPresent()) {
          shapes.addAll(readRecord(record, feature, fields.get()));
        }
      } catch (IndexOutOfBoundsException | IllegalArgumentException | BufferUnderflowException e) {
        throw new BadInputException(
            file, "feature " + feature + " is damaged, cut short or a 3D surface", e);
      }
    }
    return new Drawing(file, sibling(file, ".prj").map(InputFile::text).orElse(""), shapes);
  }

  private static Optional<Path> sibling(Path file, String ending) {
    return SiblingFiles.find(file, InputFile.stem(file), ending);
  }

  private static List<Shape> readRecord(
      ByteBuffer record, int feature, Map<String, String> fields) {
    int type = record.getInt();
    Function<double[], Shape> toPoint =
        path -> new Shape(feature, Shape.Kind.POINT, List.of(path), fields);
    Function<double[], Shape> toLine =
        path -> new Shape(feature, Shape.Kind.LINE, List.of(path), fields);
    return switch (type < SURFACE_IN_3D ? type % 10 : type) {
      case NO_SHAPE -> List.of();
      case POINT -> List.of(toPoint.apply(readPath(record, 1)));
      case SEVERAL_POINTS ->
          Stream.generate(() -> readPath(record, 1))
              .limit(skipBox(record).getInt())
              .map(toPoint)
              .toList();
      case LINE -> readParts(skipBox(record)).stream().map(toLine).toList();
      // A point is inside if it lies within an odd number of rings, so holes need no marking.
      case POLYGON ->
          List.of(new Shape(feature, Shape.Kind.POLYGON, readParts(skipBox(record)), fields));
      default -> throw new IllegalArgumentException("shape type " + type);
    };
  }

  private static ByteBuffer skipBox(ByteBuffer record) {
    return record.position(record.position() + BOX_BYTES);
  }

  private static List<double[]> readParts(ByteBuffer record) {
    int partCount = record.getInt();
    int pointCount = record.getInt();
    int[] starts = new int[Objects.checkIndex(partCount, record.remaining())];
    Arrays.setAll(starts, part -> record.getInt());
    List<double[]> parts = new ArrayList<>();
    for (int part = 0; part < partCount; part++) {
      parts.add(
          readPath(record, (part + 1 < partCount ? starts[part + 1] : pointCount) - starts[part]));
    }
    return parts;
  }

  private static double[] readPath(ByteBuffer record, int points) {
    Objects.checkIndex(points, record.remaining() / (2 * Double.BYTES) + 1);
    double[] path = new double[2 * points];
    Arrays.setAll(path, at -> record.getDouble());
    return path;
  }
}
