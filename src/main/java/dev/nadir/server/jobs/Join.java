package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** How several images become one map. */
public enum Join {
  /** Georeferenced images, side by side, as {@code segment --mosaic} takes them. */
  TILES,
  /** A drone's photos, as {@code run --map} takes them. */
  FLIGHT;

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
