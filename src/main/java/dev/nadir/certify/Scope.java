package dev.nadir.certify;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.IntSummaryStatistics;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The section of a certificate on what a query was.
 *
 * @param withMap whether the frames were also joined into a map
 * @param fewestTiles the fewest tiles that any timed frame took; null if Nadir did not see the run
 * @param dropsLeftOut how many dropped frames were not counted as misses; null if every one was
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Scope(
    Kind kind,
    boolean withMap,
    @Nullable Integer fewestTiles,
    @Nullable Integer mostTiles,
    @Nullable Long dropsLeftOut) {
  /** The kinds of query. */
  public enum Kind {
    TRACE("A query is upload, compute and download, as trtexec counts them."),
    FRAMES_IN_MEMORY(
        "A query is a frame's way from RGB pixels in memory to a finished mask. It leaves out"
            + " decoding and writing."),
    FILES(
        "A query is all that 'nadir segment' does with an image: reading, mapping, and writing the"
            + " mask."),
    LIVE(
        "A query is all that 'nadir run' does with a frame, from its arrival, through decoding, to"
            + " its written results."),
    RECORDING(
        "A query is what 'nadir run' does with a frame of a recording. Those wait in line, and a"
            + " video's are decoded ahead, so this is not the latency of a live camera."),
    FLIGHT_LOG("A query is a logged frame's age: the time from its arrival to its finished mask.");

    private final String sentence;

    Kind(String sentence) {
      this.sentence = sentence;
    }

    /** What a query of this kind is. */
    public String sentence() {
      return sentence;
    }

    /** Its name in JSON, such as {@code flight-log}. */
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** A scope of which only the kind is known. */
  static Scope of(Kind kind) {
    return new Scope(
        kind,
        /* withMap= */ false,
        /* fewestTiles= */ null,
        /* mostTiles= */ null,
        /* dropsLeftOut= */ null);
  }

  static Scope ofRun(Kind kind, boolean withMap, IntSummaryStatistics tiles) {
    return tiles.getCount() == 0
        ? of(kind)
        : new Scope(kind, withMap, tiles.getMin(), tiles.getMax(), /* dropsLeftOut= */ null);
  }

  Scope withDropsLeftOut(long count) {
    return new Scope(kind, withMap, fewestTiles, mostTiles, count);
  }
}
