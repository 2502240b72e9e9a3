package dev.nadir.train.data;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;

/**
 * Draws scenes at random, so that no one place outweighs the others. A place's odds grow with the
 * square root of its pixels. Within a place, a large scene is drawn more often than a small one,
 * but less than in proportion, as its parts resemble each other.
 */
final class SceneSampler {
  private static final double SCENE_POWER = 0.75;

  /**
   * A {@link dev.nadir.labels.Dataset#placeOf place} in one folder.
   *
   * @param weight its folder's {@link TrainingFolder#weight}
   */
  record Place(int folderIndex, String name, double weight) {}

  private record Candidate(Place place, long pixels) {}

  private final List<Candidate> candidates = new ArrayList<>();
  private final NavigableMap<Double, Integer> byCumulativeOdds = new TreeMap<>();

  /**
   * Adds the next scene, with the number of its useful pixels. All scenes must be added before the
   * first draw.
   */
  void add(Place place, long pixels) {
    candidates.add(new Candidate(place, pixels));
  }

  /** The index of a random scene, in the order in which they were added. */
  int draw(Random random) {
    if (byCumulativeOdds.isEmpty()) {
      computeOdds();
    }
    return requireNonNull(
            byCumulativeOdds.ceilingEntry(random.nextDouble() * byCumulativeOdds.lastKey()))
        .getValue();
  }

  private void computeOdds() {
    Map<Place, Double> placePixels = new HashMap<>();
    Map<Place, Double> placeSceneOdds = new HashMap<>();
    for (Candidate candidate : candidates) {
      placePixels.merge(candidate.place, (double) candidate.pixels, Double::sum);
      placeSceneOdds.merge(candidate.place, sceneOdds(candidate), Double::sum);
    }
    double sum = 0;
    for (int scene = 0; scene < candidates.size(); scene++) {
      Candidate candidate = candidates.get(scene);
      double placeOdds =
          candidate.place.weight * Math.sqrt(requireNonNull(placePixels.get(candidate.place)));
      sum += placeOdds * sceneOdds(candidate) / requireNonNull(placeSceneOdds.get(candidate.place));
      byCumulativeOdds.put(sum, scene);
    }
  }

  private static double sceneOdds(Candidate candidate) {
    return Math.pow((double) candidate.pixels, SCENE_POWER);
  }
}
