package dev.nadir.geo;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Converts a coordinate system's points to and from WGS 84 longitude and latitude, in degrees. A
 * datum may have other shifts in other places, so a transform is made for one place. It gives NaN
 * for a point that is off the Earth. One thread uses it at a time.
 */
public final class LonLatTransform {
  /** A shift that is at least this accurate needs no warning. */
  private static final double GOOD_ACCURACY_M = 1;

  private final CrsDefinition system;
  private final @Nullable MapProjection projection;
  private DatumShift shift = DatumShift.NONE;
  private double[] place = {0, 0};

  private LonLatTransform(CrsDefinition system, @Nullable MapProjection projection) {
    this.system = system;
    this.projection = projection;
  }

  /** The transform around a point of the system; nothing if Nadir cannot project the system. */
  public static Optional<LonLatTransform> around(Crs crs, double x, double y) {
    return withoutShift(crs).map(transform -> transform.shiftedAt(transform.toLonLat(x, y)));
  }

  /** The same, around a longitude and latitude. */
  public static Optional<LonLatTransform> aroundLonLat(Crs crs, double[] lonLat) {
    return withoutShift(crs).map(transform -> transform.shiftedAt(lonLat));
  }

  private static Optional<LonLatTransform> withoutShift(Crs crs) {
    return crs.definition()
        .flatMap(
            system ->
                system.method() == null
                    ? Optional.of(new LonLatTransform(system, /* projection= */ null))
                    : MapProjection.of(system)
                        .map(projection -> new LonLatTransform(system, projection)));
  }

  private LonLatTransform shiftedAt(double[] lonLat) {
    place = lonLat;
    shift = DatumShift.choose(system.datum(), lonLat[0], lonLat[1]);
    return this;
  }

  /** A point's longitude and latitude. */
  public double[] toLonLat(double x, double y) {
    // Coordinates in degrees may run from 0 to 360, or hang half a pixel over a pole.
    double lon = x * system.unit();
    double lat = Math.max(-90, Math.min(90, y * system.unit()));
    if (projection != null) {
      double[] onMap =
          eastAndNorth(
              x * system.unit() - system.value("x_0"), y * system.unit() - system.value("y_0"));
      double[] radians = projection.toLonLat(onMap[0], onMap[1]);
      lon = Math.toDegrees(radians[0]);
      lat = Math.toDegrees(radians[1]);
    }
    return shift.toWgs84(
        system.datum(), Math.IEEEremainder(lon + system.datum().primeMeridianDeg(), 360), lat);
  }

  /** The system's coordinates of a longitude and latitude. */
  public double[] fromLonLat(double lon, double lat) {
    double[] own = shift.fromWgs84(system.datum(), lon, lat);
    double ownLon = Math.IEEEremainder(own[0] - system.datum().primeMeridianDeg(), 360);
    if (projection == null) {
      return new double[] {ownLon / system.unit(), own[1] / system.unit()};
    }
    double[] onMap = projection.toMap(Math.toRadians(ownLon), Math.toRadians(own[1]));
    double[] point = eastAndNorth(onMap[0], onMap[1]);
    return new double[] {
      (point[0] + system.value("x_0")) / system.unit(),
      (point[1] + system.value("y_0")) / system.unit()
    };
  }

  /** Turns the system's axes to point east and north. Doing it again turns them back. */
  private double[] eastAndNorth(double first, double second) {
    if (system.method() == ProjectionMethod.KROVAK_SOUTH_WEST) {
      return new double[] {-second, -first};
    }
    return system.method() == ProjectionMethod.TRANSVERSE_MERCATOR_SOUTH
        ? new double[] {-first, -second}
        : new double[] {first, second};
  }

  /** Why its longitudes and latitudes may be over a metre off, and by how much. */
  public Optional<String> inaccuracy() {
    Datum datum = system.datum();
    boolean isModern = datum.hasEllipsoidOf(Datum.WGS84) || datum.inverseFlattening() == 0;
    if ((isModern && shift.movesNothing())
        || datum.toWgs84().length > 0
        || shift.accuracyM() <= GOOD_ACCURACY_M) {
      return Optional.empty();
    }
    String name = datum.epsg() == 0 ? "its datum" : "its datum, " + datum.name() + ",";
    if (shift.equals(DatumShift.NONE)) {
      return Optional.of(
          name
              + " has no shift to WGS 84 that Nadir knows there, so longitudes and latitudes may be"
              + " hundreds of metres off");
    }
    boolean hasGrid =
        DatumShift.published(datum, place[0], place[1]).anyMatch(DatumShift::needsGrid);
    String cause =
        hasGrid ? " needs a grid file that Nadir lacks" : " has only a rough shift to WGS 84";
    String distance =
        shift.accuracyM() > 0
            ? "about " + WktWriter.join(shift.accuracyM()) + " m"
            : "tens of metres";
    return Optional.of(name + cause + ", so longitudes and latitudes may be " + distance + " off");
  }
}
