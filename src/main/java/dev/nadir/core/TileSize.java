package dev.nadir.core;

import dev.nadir.BadInputException;
import dev.nadir.engine.select.EngineFactory;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.model.Metadata;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.raster.Raster;
import java.util.Optional;

/**
 * The tile that a model is run on.
 *
 * @param multiplePx an image's sides are padded to a multiple of this
 */
public record TileSize(int width, int height, int overlapPx, int multiplePx) {
  private static final int DEFAULT_OVERLAP_PX = 64;

  /**
   * The tile for an image of any size. Its side is the one that the user chose, or else the one in
   * the model's metadata, or else the one in the device profile.
   */
  public static TileSize of(Model model, SegmentOptions options, EngineFactory engines) {
    Metadata metadata = model.file().metadata();
    InputSpec input = engines.input();
    int multiple = input.width() == InputSpec.ANY_SIZE ? model.sizeMultiple() : 1;
    Integer requested = options.tilePx();
    int preferred = metadata.tilePx().orElse(engines.device().profile().tilePx());
    int side = roundUp(requested != null ? requested : preferred, multiple);
    int width = input.width() == InputSpec.ANY_SIZE ? side : input.width();
    int height = input.height() == InputSpec.ANY_SIZE ? side : input.height();
    if (requested != null
        && side != width
        && side != height
        && roundUp(side, model.sizeMultiple()) != width) {
      throw new BadInputException(
          model.name(),
          Message.of(
              "takes only tiles of " + width + " x " + height + "; leave out ", Setting.TILE));
    }
    int marginPx = engines.outputSpec(width, height).geometry().marginPx();
    int usableSide = Math.min(width, height) - 2 * marginPx;
    return new TileSize(width, height, overlap(options, metadata, usableSide), multiple);
  }

  private static int overlap(SegmentOptions options, Metadata metadata, int usableSide) {
    if (options.slidingStepPx() != null) {
      return usableSide - options.slidingStepPx();
    }
    int half = usableSide / 2;
    if (options.overlapPx() == null) {
      return metadata
          .overlapPercent()
          .map(percent -> Math.min(half, (int) Math.round(percent * half / 50)))
          .orElse(Math.min(DEFAULT_OVERLAP_PX, half / 2));
    }
    if (options.overlapPx() > half) {
      throw new BadInputException(
          Message.of(
              Setting.OVERLAP, " may be at most half of the tile, which is " + half + " px here"));
    }
    return options.overlapPx();
  }

  /**
   * A tile that wastes less than this one on a frame of this size, as {@link FrameTiles} explains.
   * There is none if the user chose the tile, or if the model does not say which sizes it takes.
   */
  public Optional<TileSize> shapedForFrame(
      int frameWidth, int frameHeight, Model model, SegmentOptions options, InputSpec input) {
    boolean mayChange =
        options.tilePx() == null
            && options.slidingStepPx() == null
            && !options.whole()
            && model.file().metadata().sizeMultiple().isPresent()
            && input.width() == InputSpec.ANY_SIZE
            && input.height() == InputSpec.ANY_SIZE;
    return mayChange ? FrameTiles.shapedFor(frameWidth, frameHeight, this) : Optional.empty();
  }

  /** One tile that holds all of an image, which is already resampled for the model. */
  static TileSize whole(Model model, EngineFactory engines, Raster image) {
    TileSize usual = of(model, SegmentOptions.DEFAULTS, engines);
    int margins = 2 * engines.outputSpec(usual.width, usual.height).geometry().marginPx();
    InputSpec input = engines.input();
    boolean anyWidth = input.width() == InputSpec.ANY_SIZE;
    boolean anyHeight = input.height() == InputSpec.ANY_SIZE;
    int multiple = anyWidth || anyHeight ? engines.sizeMultiple() : 1;
    int width = anyWidth ? roundUp(image.width() + margins, multiple) : input.width();
    int height = anyHeight ? roundUp(image.height() + margins, multiple) : input.height();
    if (width - margins < image.width() || height - margins < image.height()) {
      throw new BadInputException(
          model.name(),
          Message.of(
              "takes only " + width + " x " + height + " pixels, too few for all of ",
              image.path(),
              "; leave out ",
              Setting.WHOLE));
    }
    int limit = SegmentOptions.MAX_TILE_PX;
    if ((long) width * height > (long) limit * limit) {
      throw new BadInputException(
          image.path(),
          Message.of(
              "is over the limit of " + limit + " x " + limit + " pixels for ",
              Setting.WHOLE,
              "; leave that option out"));
    }
    return new TileSize(width, height, 0, 1);
  }

  private static int roundUp(int value, int multiple) {
    return (value + multiple - 1) / multiple * multiple;
  }
}
