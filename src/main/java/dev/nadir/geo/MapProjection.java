package dev.nadir.geo;

import static java.util.Objects.requireNonNull;

import java.util.Optional;

/**
 * Converts between longitude and latitude on a system's own datum, in radians from its own prime
 * meridian, and metres on the map, before any false easting and northing are added.
 */
interface MapProjection {
  double[] toMap(double lon, double lat);

  double[] toLonLat(double x, double y);

  /** The projection of a projected system; nothing if its parameters make no sense. */
  static Optional<MapProjection> of(CrsDefinition system) {
    return switch (requireNonNull(system.method())) {
      case HOTINE, HOTINE_FROM_CENTRE -> Optional.of(new HotineProjection(system));
      case POLYCONIC -> Optional.of(new PolyconicProjection(system));
      case COLOMBIA_URBAN -> Optional.of(new ColombiaUrbanProjection(system));
      default -> LibraryProjection.create(system);
    };
  }
}
