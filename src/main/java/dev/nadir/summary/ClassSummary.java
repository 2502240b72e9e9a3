package dev.nadir.summary;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LandClass;
import dev.nadir.core.ClassTotal;
import dev.nadir.core.ImageResult;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How much of an image one class covers.
 *
 * @param color as {@code #rrggbb}
 * @param share of the pixels that hold data, from 0 to 1
 * @param areaM2 null for an image without a georeference
 */
public record ClassSummary(
    int id, String name, String color, long pixels, double share, @Nullable Double areaM2) {
  /** Each class of a result, in order of id. */
  public static List<ClassSummary> of(ImageResult result) {
    return result.classes().stream().map(ClassSummary::of).toList();
  }

  public static ClassSummary of(ClassTotal total) {
    LandClass landClass = total.landClass();
    return new ClassSummary(
        landClass.id(),
        landClass.name(),
        ClassList.hexColor(landClass.color()),
        total.pixels(),
        total.share(),
        total.areaM2().isPresent() ? total.areaM2().getAsDouble() : null);
  }
}
