package dev.nadir.stream;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.json.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes {@code footprints.geojson}, which has a polygon for each frame whose ground is known. Each
 * new feature overwrites the file's closing brackets and adds new ones, so the file is valid after
 * every frame. It holds nothing that the log does not, and is rebuilt from the log at each start.
 * Its creator closes it.
 */
final class FootprintFile implements AutoCloseable {
  static final String NAME = "footprints.geojson";

  private static final String OPENING = "{\"type\":\"FeatureCollection\",\"features\":[\n";
  private static final String CLOSING = "\n]}\n";

  private record Feature(String type, Attributes properties, FrameLogEntry.Polygon geometry) {}

  /**
   * The fields of a {@link FrameLogEntry} that are of use in a GIS.
   *
   * @param shares one flat field for each class, such as {@code share_road}, which a GIS can colour
   *     by
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  private record Attributes(
      long frame,
      String time,
      double ageMs,
      @Nullable Double videoTimeS,
      @Nullable String photo,
      int width,
      int height,
      @JsonUnwrapped FrameLogEntry.Reliability reliability,
      @JsonUnwrapped PoseFields pose,
      @Nullable String mask,
      @JsonUnwrapped Map<String, Double> shares) {

    static Attributes from(FrameLogEntry line) {
      Map<String, Double> shares = new LinkedHashMap<>();
      for (FrameLogEntry.ClassShare share : line.classes()) {
        shares.put("share_" + share.name(), share.share());
      }
      return new Attributes(
          line.frame(),
          line.time(),
          line.ageMs(),
          line.origin().videoTimeS(),
          line.origin().photo(),
          line.width(),
          line.height(),
          line.reliability(),
          line.pose(),
          line.mask(),
          shares);
    }
  }

  private final Path file;
  private @Nullable FileChannel channel;

  /** The offset in the file at which the closing brackets start. */
  private long featuresEnd;

  /** The file is created with the first footprint. */
  FootprintFile(Path file) {
    this.file = file;
  }

  /** Adds a frame's footprint, if it has one. After a failure the file is as it was before. */
  void add(FrameLogEntry line) throws IOException {
    FrameLogEntry.Polygon footprint = line.footprint();
    if (footprint == null) {
      return;
    }
    if (channel == null) {
      channel =
          FileChannel.open(
              file,
              StandardOpenOption.CREATE,
              StandardOpenOption.WRITE,
              StandardOpenOption.TRUNCATE_EXISTING);
    }
    String feature = Json.write(new Feature("Feature", Attributes.from(line), footprint));
    boolean isFirst = featuresEnd == 0;
    try {
      int bytes = writeAfterFeatures(channel, (isFirst ? OPENING : ",\n") + feature + CLOSING);
      featuresEnd += bytes - CLOSING.length();
      if (isFirst) {
        channel.truncate(bytes);
      }
    } catch (IOException e) {
      channel.truncate(featuresEnd);
      writeAfterFeatures(channel, isFirst ? OPENING + CLOSING : CLOSING);
      throw e;
    }
  }

  /** Makes the next footprint the file's first. */
  void startAgain() {
    featuresEnd = 0;
  }

  /** Returns how many bytes were written. */
  private int writeAfterFeatures(FileChannel target, String text) throws IOException {
    ByteBuffer bytes = StandardCharsets.UTF_8.encode(text);
    while (bytes.hasRemaining()) {
      target.write(bytes, featuresEnd + bytes.position());
    }
    return bytes.limit();
  }

  @Override
  public void close() throws IOException {
    if (channel != null) {
      channel.close();
    }
  }
}
