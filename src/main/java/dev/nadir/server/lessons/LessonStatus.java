package dev.nadir.server.lessons;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What has been taught on a job's map so far.
 *
 * @param version differs whenever the strokes do
 * @param classes the model's, and then those that strokes have added
 * @param maxLevel the most that a view of the lesson may be reduced: it has a class for every 2 to
 *     the power of this many pixels
 * @param notes from judging it; empty unless that was asked for
 */
public record LessonStatus(
    String version, List<LessonClass> classes, int maxLevel, List<String> notes) {
  /**
   * One class.
   *
   * @param strokes how many it has on this map
   * @param accuracy the share of its held-out strokes that the lesson gets right; left out unless
   *     it was judged
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record LessonClass(
      int id, String name, String color, int strokes, @Nullable Double accuracy) {}
}
