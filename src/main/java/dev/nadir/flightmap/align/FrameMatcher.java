package dev.nadir.flightmap.align;

import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.Site;
import dev.nadir.flightmap.ground.Terrain;
import dev.nadir.geo.Affine;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Finds the corners that two frames share. Candidates are paired by their descriptions, and those
 * are kept that agree on one small correction of the poses.
 */
public final class FrameMatcher {
  private static final int MAX_DIFFERENT_BITS = 70;

  /** The best description must be this much nearer than the next. */
  private static final double MAX_RATIO = 0.85;

  // These are shares of the camera's height: how far poses may be off, and how far a pair may be
  // from the others' correction.
  private static final double SEARCH_SHARE = 0.4;
  private static final double AGREEMENT_SHARE = 0.02;

  /** The most that a correction may turn or scale, as the length of its change to a unit vector. */
  private static final double MAX_TWIST = 0.35;

  private static final int TRIALS = 400;
  private static final int MIN_AGREEING = 12;
  private static final int MAX_KEPT = 40;

  /** A frame's corners, and the camera that is believed to have seen them. */
  public record View(Features features, Camera camera) {}

  private record Pair(int corner, int otherCorner, double[] point, double[] otherPoint) {}

  private FrameMatcher() {}

  /**
   * The {@link Overlap#directions} of two views; nothing over water, or where they share too
   * little.
   */
  public static Optional<float[]> match(View first, View second, Site site) {
    double heightM = site.heightOf(second.camera);
    List<Pair> agreeing =
        largestConsensus(
            pairUp(first, second, site.terrain(), SEARCH_SHARE * heightM),
            AGREEMENT_SHARE * heightM);
    if (agreeing.size() < MIN_AGREEING) {
      return Optional.empty();
    }
    float[] directions = new float[4 * Math.min(MAX_KEPT, agreeing.size())];
    for (int at = 0; at < directions.length; at += 4) {
      Pair pair = agreeing.get(at * agreeing.size() / directions.length);
      System.arraycopy(first.features.directions(), 2 * pair.corner, directions, at, 2);
      System.arraycopy(second.features.directions(), 2 * pair.otherCorner, directions, at + 2, 2);
    }
    return Optional.of(directions);
  }

  private static double[][] pointsOf(View view, Terrain terrain) {
    float[] directions = view.features.directions();
    return IntStream.range(0, view.features.count())
        .mapToObj(
            corner ->
                terrain.firstHit(view.camera, directions[2 * corner], directions[2 * corner + 1]))
        .toArray(double[][]::new);
  }

  private static List<Pair> pairUp(View first, View second, Terrain terrain, double radiusM) {
    double[][] points = pointsOf(first, terrain);
    double[][] otherPoints = pointsOf(second, terrain);
    Map<Integer, Pair> byOtherCorner = new TreeMap<>();
    for (int corner = 0; corner < points.length; corner++) {
      int best = -1;
      int fewestBits = Integer.MAX_VALUE;
      int nextFewestBits = Integer.MAX_VALUE;
      for (int other = 0; other < otherPoints.length; other++) {
        if (Math.abs(points[corner][0] - otherPoints[other][0]) < radiusM
            && Math.abs(points[corner][1] - otherPoints[other][1]) < radiusM) {
          int bits = first.features.distance(corner, second.features, other);
          nextFewestBits = Math.min(nextFewestBits, Math.max(bits, fewestBits));
          best = bits < fewestBits ? other : best;
          fewestBits = Math.min(bits, fewestBits);
        }
      }
      if (fewestBits <= MAX_DIFFERENT_BITS && fewestBits < MAX_RATIO * nextFewestBits) {
        byOtherCorner.putIfAbsent(best, new Pair(corner, best, points[corner], otherPoints[best]));
      }
    }
    return List.copyOf(byOtherCorner.values());
  }

  /**
   * RANSAC: each trial takes the shift, turn and scale that two pairs ask for, and counts the pairs
   * that it suits.
   */
  private static List<Pair> largestConsensus(List<Pair> pairs, double toleranceM) {
    Random random = new Random(1);
    List<Pair> best = List.of();
    for (int trial = 0; trial < TRIALS && pairs.size() >= MIN_AGREEING; trial++) {
      Pair anchor = pairs.get(random.nextInt(pairs.size()));
      Pair far = pairs.get(random.nextInt(pairs.size()));
      double east = far.point[0] - anchor.point[0];
      double north = far.point[1] - anchor.point[1];
      double otherEast = far.otherPoint[0] - anchor.otherPoint[0];
      double otherNorth = far.otherPoint[1] - anchor.otherPoint[1];
      double cos = (east * otherEast + north * otherNorth) / (east * east + north * north);
      double sin = (east * otherNorth - north * otherEast) / (east * east + north * north);
      if (Math.hypot(cos - 1, sin) < MAX_TWIST) {
        Affine correction =
            new Affine(anchor.otherPoint[0], cos, -sin, anchor.otherPoint[1], sin, cos)
                .withOriginAt(-anchor.point[0], -anchor.point[1]);
        List<Pair> agreeing =
            pairs.stream().filter(pair -> suits(correction, pair, toleranceM)).toList();
        best = agreeing.size() > best.size() ? agreeing : best;
      }
    }
    return best;
  }

  private static boolean suits(Affine correction, Pair pair, double toleranceM) {
    double east = correction.x(pair.point[0], pair.point[1]) - pair.otherPoint[0];
    double north = correction.y(pair.point[0], pair.point[1]) - pair.otherPoint[1];
    return east * east + north * north < toleranceM * toleranceM;
  }
}
