package dev.nadir.tiling;

import dev.nadir.BadInputException;
import dev.nadir.engine.select.Engines;
import dev.nadir.graph.InputForm;
import dev.nadir.model.Metadata;
import dev.nadir.model.Model;
import dev.nadir.raster.Raster;

/**
 * The tile that a model is run on.
 *
 * @param multiplePx what an image's sides are padded to a multiple of
 */
public record TileSize(int width, int height, int overlapPx, int multiplePx) {
  private static final int DEFAULT_OVERLAP_PX = 64;

  /**
   * The tile for an image of any size. The user's choice outranks the model's, and that the
   * device's.
   */
  public static TileSize of(Model model, TilingOptions options, Engines engines) {
    Metadata metadata = model.file().metadata();
    InputForm input = engines.input();
    int multiple = input.width() == InputForm.OPEN ? metadata.sizeMultiple().orElse(1) : 1;
    int open =
        Axis.roundUp(
            options.tilePx() != null
                ? options.tilePx()
                : metadata.tilePx().orElse(engines.device().profile().tilePx()),
            multiple);
    int width = input.width() == InputForm.OPEN ? open : input.width();
    int height = input.height() == InputForm.OPEN ? open : input.height();
    if (options.tilePx() != null && open != width && open != height) {
      throw new BadInputException(
          model.name(), "takes only tiles of " + width + " x " + height + "; leave out --tile");
    }
    int most =
        (Math.min(width, height) - 2 * engines.tail(width, height).geometry().marginPx()) / 2;
    if (options.overlapPx() != null && options.overlapPx() > most) {
      throw new BadInputException(
          "--overlap may be at most half of the tile, which is " + most + " px here");
    }
    int overlap =
        options.overlapPx() != null
            ? options.overlapPx()
            : metadata
                .overlapPercent()
                .map(percent -> Math.min(most, (int) Math.round(percent * most / 50)))
                .orElse(Math.min(DEFAULT_OVERLAP_PX, most / 2));
    return new TileSize(width, height, overlap, multiple);
  }

  /** One tile that holds all of an image. */
  static TileSize whole(Model model, Engines engines, Raster seen) {
    TileSize usual = of(model, TilingOptions.DEFAULTS, engines);
    int rim = 2 * engines.tail(usual.width, usual.height).geometry().marginPx();
    InputForm input = engines.input();
    int multiple =
        input.width() == InputForm.OPEN || input.height() == InputForm.OPEN
            ? engines.sizeMultiple()
            : 1;
    int width =
        input.width() == InputForm.OPEN
            ? Axis.roundUp(seen.width() + rim, multiple)
            : input.width();
    int height =
        input.height() == InputForm.OPEN
            ? Axis.roundUp(seen.height() + rim, multiple)
            : input.height();
    if (width - rim < seen.width() || height - rim < seen.height()) {
      throw new BadInputException(
          model.name(),
          "takes only "
              + width
              + " x "
              + height
              + " pixels, too few for all of "
              + seen.path()
              + "; leave out --whole");
    }
    if ((long) width * height > TilingOptions.MAX_TILE_PX * TilingOptions.MAX_TILE_PX) {
      throw new BadInputException(
          seen.path(),
          "is over the limit of "
              + TilingOptions.MAX_TILE_PX
              + " x "
              + TilingOptions.MAX_TILE_PX
              + " pixels for --whole; leave that option out");
    }
    return new TileSize(width, height, 0, 1);
  }
}
