package dev.nadir.stream;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.geo.Footprint;
import dev.nadir.stream.source.FrameOrigin;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One frame's entry in the log, which is one line of {@code frames.jsonl}. This is a stored format,
 * which {@code docs/flying.md} describes: the components' names are its keys. A value that is not
 * known is left out.
 *
 * @param format the version of the log's format
 * @param frame the frame's number. Dropped frames leave gaps.
 * @param time when the frame arrived, in ISO 8601 and UTC
 * @param ageMs the time from its arrival to its finished mask
 * @param footprint the ground that it shows
 * @param mask its mask's file, relative to the run's folder
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record FrameLogEntry(
    int format,
    long frame,
    String time,
    double ageMs,
    @JsonUnwrapped FrameOrigin origin,
    int width,
    int height,
    List<ClassShare> classes,
    @JsonUnwrapped Reliability reliability,
    @JsonUnwrapped PoseFields pose,
    @Nullable Polygon footprint,
    @Nullable String mask) {

  /** The version of the format that this release writes, and the highest that it reads. */
  static final int FORMAT = 1;

  /** One class's share, from 0 to 1, of the pixels that hold data. */
  public record ClassShare(int id, String name, double share) {}

  /**
   * How far the frame's mask can be trusted.
   *
   * @param confidence the share of pixels that are expected to be right
   * @param calibrated whether the model's confidence was fitted to its accuracy
   * @param doubts the kind of each doubt, which is a note that says that the map may be wrong. The
   *     notes' sentences are left out, to keep the log small.
   * @param warning text that marks an untrained model
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Reliability(
      @Nullable Double confidence,
      @Nullable Boolean calibrated,
      @Nullable List<String> doubts,
      @Nullable String warning) {}

  /** A GeoJSON polygon: a list of rings, each a list of points, each a longitude and a latitude. */
  public record Polygon(String type, List<List<List<Double>>> coordinates) {
    public static Polygon outlining(Footprint footprint) {
      return new Polygon("Polygon", List.of(footprint.ring()));
    }
  }

  /** Takes a stored line that lacks its classes as one with none. */
  public FrameLogEntry {
    classes = Objects.requireNonNullElse(classes, List.of());
  }

  /** A copy with another footprint. */
  public FrameLogEntry withFootprint(Polygon adjusted) {
    return new FrameLogEntry(
        format,
        frame,
        time,
        ageMs,
        origin,
        width,
        height,
        classes,
        reliability,
        pose,
        adjusted,
        mask);
  }

  FrameLogEntry withMask(String maskFile) {
    return new FrameLogEntry(
        format,
        frame,
        time,
        ageMs,
        origin,
        width,
        height,
        classes,
        reliability,
        pose,
        footprint,
        maskFile);
  }
}
