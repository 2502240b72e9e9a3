package dev.nadir.vector.drawn;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.XmlTree;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Reads the placemarks of a KML file, or of the one inside a KMZ. It follows no links. */
final class KmlReader {
  private final Path file;
  private final List<Shape> shapes = new ArrayList<>();

  /** The placemark that is being read, counted from 1. */
  private int feature;

  private KmlReader(Path file) {
    this.file = file;
  }

  static Drawing read(Path file) {
    String xml =
        InputFile.extension(file).equals("kmz")
            ? unzip(file)
            : InputFile.text(file, Drawing.MAX_BYTES);
    KmlReader reader = new KmlReader(file);
    XmlTree.parse(file, xml).all("Placemark").forEachOrdered(reader::addPlacemark);
    return new Drawing(file, "EPSG:4326", reader.shapes);
  }

  private static String unzip(Path file) {
    try (ZipFile archive = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1)) {
      ZipEntry document =
          archive.stream()
              .filter(entry -> entry.getName().matches("(?i).*\\.kml"))
              .max(Comparator.comparingLong(ZipEntry::getSize))
              .orElseThrow(() -> new BadInputException(file, "holds no .kml file"));
      if (document.getSize() > Drawing.MAX_BYTES) {
        throw new BadInputException(
            file, "unpacks to more than the limit of " + (Drawing.MAX_BYTES >> 20) + " MB");
      }
      byte[] bytes = archive.getInputStream(document).readNBytes((int) document.getSize());
      return InputFile.decode(bytes).orElse("").replace("\uFEFF", "");
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
  }

  private void addPlacemark(XmlTree placemark) {
    feature++;
    Map<String, String> fields = new LinkedHashMap<>();
    placemark.all("Data").forEach(data -> fields.put(data.attribute("name"), data.textOf("value")));
    placemark.all("SimpleData").forEach(data -> fields.put(data.attribute("name"), data.text()));
    Stream.of("name", "description")
        .filter(name -> !placemark.textOf(name).isEmpty())
        .forEach(name -> fields.putIfAbsent(name, placemark.textOf(name)));
    Map<String, Shape.Kind> kinds =
        new TreeMap<>(
            Map.of(
                "Polygon",
                Shape.Kind.POLYGON,
                "LineString",
                Shape.Kind.LINE,
                "Point",
                Shape.Kind.POINT));
    kinds.forEach(
        (element, kind) ->
            placemark
                .all(element)
                .map(geometry -> geometry.all("coordinates").map(this::readPath).toList())
                .forEach(paths -> shapes.add(new Shape(feature, kind, paths, fields))));
  }

  /**
   * Points are separated by space. Each is a longitude, a latitude and perhaps a height, between
   * commas.
   */
  private double[] readPath(XmlTree coordinates) {
    try {
      return Stream.of(
              coordinates.text().replaceAll("\\s+", " ").replaceAll(" ?, ?", ",").split(" "))
          .filter(point -> !point.isEmpty())
          .map(point -> point.split(",", -1))
          .flatMapToDouble(
              point -> DoubleStream.of(Double.parseDouble(point[0]), Double.parseDouble(point[1])))
          .toArray();
    } catch (NumberFormatException | IndexOutOfBoundsException e) {
      throw new BadInputException(
          file, "placemark " + feature + " has coordinates that are not valid", e);
    }
  }
}
