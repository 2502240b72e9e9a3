package dev.nadir.labels;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.geo.Affine;
import dev.nadir.geo.PixelLocator;
import dev.nadir.labels.tools.Annotations;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.Raster;
import dev.nadir.vector.drawn.Drawing;
import dev.nadir.vector.drawn.Shape;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads the shapes that were drawn for images, in a GIS or a labelling tool. It keeps the last
 * file, as one may serve a whole dataset. One thread uses it.
 */
public final class ShapeFiles {
  private record Content(Path file, Optional<Annotations> annotations, List<Drawing> drawings) {}

  private @Nullable Content last;

  /** Whether a file's name ends as one with shapes does. */
  public static boolean holdsShapes(Path file) {
    return Drawing.isDrawing(file) || InputFile.extension(file).matches("xml|txt");
  }

  /** Whether a labelling tool made a file, and not a GIS. */
  boolean isFromTool(Path file) {
    return contentOf(file).annotations.isPresent();
  }

  /** A file's shapes for one image, in that image's columns and rows. */
  public List<Shape> read(Path file, Raster image) {
    Content content = contentOf(file);
    if (content.annotations.isEmpty()) {
      return content.drawings.stream().flatMap(drawing -> place(drawing, image).stream()).toList();
    }
    Annotations.Page page =
        content
            .annotations
            .get()
            .pageOf(image.path())
            .orElseThrow(
                () ->
                    new BadInputException(
                        file, "does not list the image " + image.path().getFileName()));
    PixelLocator locator = PixelLocator.inImageSystem(toPage(page, file, image));
    return page.shapes().get().stream().map(shape -> shape.locatedBy(locator)).toList();
  }

  private static Affine toPage(Annotations.Page page, Path file, Raster image) {
    return switch (page.width()) {
      case 0 -> Affine.IDENTITY;
      case 1 -> new Affine(0, 1.0 / image.width(), 0, 0, 0, 1.0 / image.height());
      default -> LabelGrid.bySize(file, page.width(), page.height(), image);
    };
  }

  /** Shapes on a drone's photo may be in its pixels, or on the map where its tags place it. */
  private static List<Shape> place(Drawing drawing, Raster image) {
    Raster located = LocatedImage.locate(image).image();
    if (located.georeference().isGeoreferenced() && !image.georeference().isGeoreferenced()) {
      List<Shape> onTheMap = drawing.placeOn(located);
      if (onTheMap.stream().anyMatch(shape -> shape.mayOverlap(image.bounds()))) {
        return onTheMap;
      }
    }
    return drawing.placeOn(image);
  }

  private Content contentOf(Path file) {
    if (last == null || !last.file.equals(file)) {
      Optional<Annotations> annotations = Annotations.read(file);
      last =
          new Content(file, annotations, annotations.isPresent() ? List.of() : Drawing.read(file));
    }
    return last;
  }
}
