package dev.nadir.tiling;

import dev.nadir.BadInputException;
import org.jspecify.annotations.Nullable;

/**
 * What the user asked of tiling. A null leaves the choice to Nadir.
 *
 * @param whole whether to run the image as one tile
 * @param tta whether to average each tile's four flips
 */
public record TilingOptions(
    @Nullable Integer tilePx,
    @Nullable Integer overlapPx,
    boolean whole,
    boolean tta,
    Resolution resolution) {
  /** Leaves everything to Nadir. */
  public static final TilingOptions DEFAULTS =
      new TilingOptions(null, null, false, false, Resolution.MODELS);

  static final TilingOptions WHOLE = new TilingOptions(null, null, true, false, Resolution.MODELS);

  static final int MIN_TILE_PX = 16;
  static final int MAX_TILE_PX = 8192;

  /** Checks the values. */
  public TilingOptions {
    if (tilePx != null && (tilePx < MIN_TILE_PX || tilePx > MAX_TILE_PX)) {
      throw new BadInputException(
          "--tile must be from " + MIN_TILE_PX + " to " + MAX_TILE_PX + ", not " + tilePx);
    }
    if (overlapPx != null && overlapPx < 0) {
      throw new BadInputException("--overlap must be 0 or more, not " + overlapPx);
    }
  }

  /** Only the tile's size, or null to leave that too. */
  public static TilingOptions ofTile(@Nullable Integer tilePx) {
    return new TilingOptions(tilePx, null, false, false, Resolution.MODELS);
  }
}
