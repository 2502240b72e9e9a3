package dev.nadir.eval;

import dev.nadir.nets.Networks.Paper;
import dev.nadir.tiling.TilingOptions;

/** How a paper runs its network on a test image. */
public enum TestMethod {
  /** As the user's options say. */
  TILES("tiles, blended"),
  WHOLE("the whole image at once"),
  SLIDING(
      "windows of "
          + SlidingWindows.WINDOW_PX
          + " px at steps of "
          + SlidingWindows.STEP_PX
          + ", in four flips, averaged"),
  CROPS("crops of 256 px that do not overlap"),
  FLIPS("tiles in four flips, averaged");

  private final String words;

  TestMethod(String words) {
    this.words = words;
  }

  /** A paper's own. */
  public static TestMethod of(Paper paper) {
    return switch (paper) {
      case DSANET -> WHOLE;
      case SPANET -> SLIDING;
      case SDRNET -> CROPS;
      case TANET -> FLIPS;
      case ACAM_DAFFM -> TILES;
    };
  }

  /** The user's tiling, as this method changes it. */
  public TilingOptions apply(TilingOptions given) {
    return switch (this) {
      case TILES -> given;
      case WHOLE -> new TilingOptions(null, null, true, given.tta(), given.resolution());
      case SLIDING ->
          new TilingOptions(SlidingWindows.WINDOW_PX, null, false, true, given.resolution());
      case CROPS -> new TilingOptions(256, 0, false, given.tta(), given.resolution());
      case FLIPS ->
          new TilingOptions(
              given.tilePx(), given.overlapPx(), given.whole(), true, given.resolution());
    };
  }

  @Override
  public String toString() {
    return words;
  }
}
