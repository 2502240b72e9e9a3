package dev.nadir.flightmap.ground;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Footprint;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.LonLatTransform;
import dev.nadir.geo.Optics;
import dev.nadir.geo.Pose;
import dev.nadir.geo.UtmZone;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The coordinates and the terrain of one map, and the way from a pose to a camera in them. One
 * thread uses it at a time.
 */
public final class Site {
  /**
   * A camera's own altitude is doubted if it gives a height above the terrain that is this many
   * times off its relative one.
   */
  private static final double MAX_HEIGHT_RATIO = 2;

  private static final double MIN_HEIGHT_M = 1;

  private final UtmZone zone;
  private final LonLatTransform transform;
  private final Terrain terrain;
  private final double takeOffM;

  /**
   * {@code takeOffM} is the height on the terrain's scale from which relative altitudes count; NaN
   * to use absolute altitudes.
   */
  public Site(UtmZone zone, Terrain terrain, double takeOffM) {
    this.zone = zone;
    this.terrain = terrain;
    this.takeOffM = takeOffM;
    transform = zone.transform();
  }

  /**
   * The {@code takeOffM} for a flight over real terrain, from its first pose and the height of the
   * ground under that.
   */
  public static double takeOffFor(Pose first, double groundM) {
    double ratio =
        (first.altitudeM() - groundM)
            / Pose.firstKnown(first.relativeAltitudeM(), Math.abs(first.altitudeM() - groundM));
    return ratio > 1 / MAX_HEIGHT_RATIO && ratio < MAX_HEIGHT_RATIO ? Double.NaN : groundM;
  }

  public UtmZone zone() {
    return zone;
  }

  public Terrain terrain() {
    return terrain;
  }

  public double takeOffM() {
    return takeOffM;
  }

  /**
   * Nothing if the pose lacks the position, the height or the angles, or if the camera does not
   * look down from the air.
   */
  public Optional<Camera> cameraOf(Pose pose, Optics optics) {
    LonLat position = pose.position();
    Attitude attitude = pose.camera();
    if (position == null || attitude == null) {
      return Optional.empty();
    }
    double[] place = transform.fromLonLat(position.longitude(), position.latitude());
    double[] northwards = transform.fromLonLat(position.longitude(), position.latitude() + 1e-4);
    double trueNorthDeg =
        Math.toDegrees(Math.atan2(northwards[0] - place[0], northwards[1] - place[1]));
    double upM = Double.isNaN(takeOffM) ? pose.altitudeM() : takeOffM + pose.relativeAltitudeM();
    return Optional.of(
            new Camera(
                place[0],
                place[1],
                upM,
                Attitude.fromYawPitchRoll(trueNorthDeg, 0, 0).withMount(attitude),
                optics))
        .filter(camera -> heightOf(camera) >= MIN_HEIGHT_M && camera.looksDown(0, 0));
  }

  /** A camera's height above the ground under it. */
  public double heightOf(Camera camera) {
    return camera.upM() - terrain.heightAt(camera.eastM(), camera.northM());
  }

  /** The ground at the corners of a camera's picture. */
  public Optional<Footprint> footprintOf(Camera camera) {
    return Footprint.fromCorners(
        Stream.of(new int[] {0, 0}, new int[] {1, 0}, new int[] {1, 1}, new int[] {0, 1})
            .map(corner -> camera.groundAt(corner[0], corner[1], terrain))
            .map(point -> transform.toLonLat(point[0], point[1]))
            .map(place -> new LonLat(place[0], place[1]))
            .toList());
  }

  /** The box around all that a camera sees, with sides along the grid. */
  public GroundBox boxOf(Camera camera) {
    List<double[]> points =
        IntStream.range(0, 9)
            .mapToObj(i -> camera.groundAt(i % 3 / 2.0, Math.floorDiv(i, 3) / 2.0, terrain))
            .toList();
    DoubleSummaryStatistics east =
        points.stream().mapToDouble(point -> point[0]).summaryStatistics();
    DoubleSummaryStatistics north =
        points.stream().mapToDouble(point -> point[1]).summaryStatistics();
    return new GroundBox(east.getMin(), north.getMin(), east.getMax(), north.getMax());
  }
}
