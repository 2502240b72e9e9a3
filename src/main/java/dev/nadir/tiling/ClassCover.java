package dev.nadir.tiling;

import dev.nadir.LandClass;

/** How much of an image one class covers. */
public final class ClassCover {
  private final LandClass landClass;
  private final long pixels;
  private final double share;

  ClassCover(LandClass landClass, long pixels, double share) {
    this.landClass = landClass;
    this.pixels = pixels;
    this.share = share;
  }

  /** The class's value in the mask. */
  public int id() {
    return landClass.id();
  }

  /** The class's name. */
  public String name() {
    return landClass.name();
  }

  /** The class's colour, as 0xRRGGBB. */
  public int color() {
    return landClass.color();
  }

  /** Its pixels in the mask. */
  public long pixels() {
    return pixels;
  }

  /** Its share, from 0 to 1, of the pixels that hold data. */
  public double share() {
    return share;
  }
}
