package dev.nadir.mask;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.geo.Grid;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;

/** The kinds of file that a mask is written as. */
public enum MaskFormat {
  GEOTIFF,
  PNG;

  /** The format that a file's ending asks for. */
  public static MaskFormat fromExtension(Path file) {
    return switch (InputFile.extension(file)) {
      case "tif", "tiff" -> GEOTIFF;
      case "png" -> PNG;
      default -> throw new BadInputException(file, "a mask's name must end in .tif or .png");
    };
  }

  /** A writer of a mask on the grid of {@code image}. */
  public RowWriter writer(OutputFile file, Raster image, List<LandClass> classes) {
    return writer(file, image.grid(), classes, () -> MaskRecord.UNKNOWN);
  }

  /** The same, with a record that is asked for when the writer finishes. */
  public RowWriter writer(
      OutputFile file, Grid grid, List<LandClass> classes, Supplier<MaskRecord> record) {
    return this == PNG
        ? new PngMaskWriter(file, grid.width(), grid.height(), classes, record)
        : new CogWriter(file, grid, new MaskBand(classes, record));
  }
}
