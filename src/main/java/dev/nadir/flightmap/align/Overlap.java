package dev.nadir.flightmap.align;

import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.Terrain;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The things that two frames both show.
 *
 * @param first the earlier frame's place in the map's list
 * @param directions four tangents for each thing: its direction from the first camera, and from the
 *     second
 */
public record Overlap(int first, int second, float[] directions) {
  int count() {
    return directions.length / 4;
  }

  /** The height of the ground at one of the things, as the mean of what the two cameras say. */
  double heightOf(int thing, Camera one, Camera other, Terrain terrain) {
    return (terrain.firstHit(one, directions[4 * thing], directions[4 * thing + 1])[2]
            + terrain.firstHit(other, directions[4 * thing + 2], directions[4 * thing + 3])[2])
        / 2;
  }

  /**
   * How far east and north one camera puts a thing from where the other does, if it lies at this
   * height.
   */
  double[] gap(int thing, Camera one, Camera other, double heightM) {
    double[] seen = one.pointAt(directions[4 * thing], directions[4 * thing + 1], heightM);
    double[] seenAgain =
        other.pointAt(directions[4 * thing + 2], directions[4 * thing + 3], heightM);
    return new double[] {seen[0] - seenAgain[0], seen[1] - seenAgain[1]};
  }

  /** The length of each thing's {@link #gap} on the terrain. */
  public DoubleStream gapsM(Camera one, Camera other, Terrain terrain) {
    return IntStream.range(0, count())
        .mapToObj(thing -> gap(thing, one, other, heightOf(thing, one, other, terrain)))
        .mapToDouble(gap -> Math.hypot(gap[0], gap[1]));
  }
}
