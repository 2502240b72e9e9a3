package dev.nadir.raster;

/** What a raster's pixels are read as. */
public enum Reading {
  /** The picture that a viewer shows. */
  COLORS,
  /** As labels need them: a palette image gives its indices, as grey. */
  VALUES
}
