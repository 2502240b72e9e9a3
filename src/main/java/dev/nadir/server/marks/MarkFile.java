package dev.nadir.server.marks;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import dev.nadir.vector.drawn.Drawing;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The marks of one job, which are kept in its folder as {@code marks.json}. Thread-safe. */
public final class MarkFile {
  private static final int FORMAT = 1;
  private static final int MAX_BYTES = 64 << 20;
  private static final int MAX_STROKES = 2000;

  /**
   * The file's contents. This is a stored format. The marks are in the order in which they were
   * made.
   */
  public record Stored(int format, List<Mark> marks) {}

  private final Path file;

  public MarkFile(Path jobFolder) {
    file = jobFolder.resolve("marks.json");
  }

  /** Every mark, the oldest first. */
  public synchronized List<Mark> all() {
    if (!Files.exists(file)) {
      return List.of();
    }
    String text = InputFile.text(file, MAX_BYTES);
    if (Json.tree(text).map(document -> document.path("format").asInt()).orElse(0) > FORMAT) {
      throw new BadInputException(
          "this map's strokes and zones are from a later Nadir; upgrade this one");
    }
    return Json.tryRead(text, Stored.class)
        .map(Stored::marks)
        .orElseThrow(
            () -> new BadInputException("the file of this map's strokes and zones is damaged"));
  }

  public List<Mark> withPurpose(Mark.Purpose purpose) {
    return all().stream().filter(mark -> mark.purpose() == purpose).toList();
  }

  /** Adds marks. One whose id is there already takes the place of that one. */
  public synchronized void put(List<Mark> added) {
    Map<String, Mark> byId = new LinkedHashMap<>();
    Stream.concat(all().stream(), added.stream()).forEach(mark -> byId.put(mark.id(), mark));
    write(List.copyOf(byId.values()));
  }

  public synchronized void removeIf(Predicate<Mark> isUnwanted) {
    write(all().stream().filter(isUnwanted.negate()).toList());
  }

  private void write(List<Mark> marks) {
    byte[] bytes = Json.write(new Stored(FORMAT, marks)).getBytes(StandardCharsets.UTF_8);
    if (bytes.length > MAX_BYTES
        || marks.stream().filter(mark -> mark.purpose() == Mark.Purpose.STROKE).count()
            > MAX_STROKES) {
      throw new BadInputException(
          "a map holds up to "
              + MAX_STROKES
              + " strokes, and "
              + (MAX_BYTES >> 20)
              + " MB of outlines; remove or simplify some");
    }
    OutputFile.write(file, /* overwrite= */ true, bytes);
  }

  /**
   * Writes zones or areas as a GeoJSON that the core reads. Returns that file, or null if there are
   * none.
   */
  public static @Nullable Path writePolygons(List<Mark> marks, Path target) {
    if (marks.isEmpty()) {
      return null;
    }
    Map<String, Object> collection =
        Map.of(
            "type",
            "FeatureCollection",
            "crs",
            Map.of("properties", Map.of("name", Drawing.PIXELS)),
            "features",
            marks.stream().map(Mark::toPolygonFeature).toList());
    OutputFile.write(
        target, /* overwrite= */ true, Json.write(collection).getBytes(StandardCharsets.UTF_8));
    return target;
  }

  /** A short text that differs whenever the marks do. */
  public static String versionOf(List<Mark> marks) {
    return UUID.nameUUIDFromBytes(Json.write(marks).getBytes(StandardCharsets.UTF_8)).toString();
  }
}
