package dev.nadir.eval;

import dev.nadir.BadInputException;
import java.nio.file.Path;

/** A class id for each pixel, row by row, and {@link LandClass#NO_DATA} where there is none. */
public record Labels(Path path, int width, int height, byte[] ids) {
  /** Refuses labels that do not lie on their image's grid. */
  public void requireSize(Path image, int imageWidth, int imageHeight) {
    if (width != imageWidth || height != imageHeight) {
      throw new BadInputException(
          path,
          "has "
              + width
              + " x "
              + height
              + " pixels, but "
              + image
              + " has "
              + imageWidth
              + " x "
              + imageHeight);
    }
  }
}
