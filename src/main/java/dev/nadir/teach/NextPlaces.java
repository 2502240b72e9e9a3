package dev.nadir.teach;

import dev.nadir.classes.ClassList;
import dev.nadir.json.Json;
import dev.nadir.teach.fit.Head;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Suggests where to paint next: at places where the head is unsure, which lie apart. */
final class NextPlaces {
  private static final int COUNT = 10;

  /** Suggestions on one image lie apart by this share of the extent of all that was sampled. */
  private static final double MIN_DISTANCE_SHARE = 0.08;

  private record Candidate(Background.Pixel pixel, int guess, float probability) {}

  private record Collection(String type, List<Feature> features) {}

  private record Feature(String type, Point geometry, Properties properties) {}

  private record Point(String type, double[] coordinates) {}

  /** None is called "class", so that the file is not mistaken for strokes. */
  private record Properties(
      int rank, String guess, double probability, String image, int column, int row) {}

  private NextPlaces() {}

  /** The suggestions as GeoJSON points, the least sure first. */
  static String asGeoJson(List<Background.Pixel> pixels, Head head, ClassList classes) {
    int extentPx =
        pixels.stream().mapToInt(pixel -> Math.max(pixel.column(), pixel.row())).max().orElse(0);
    List<Candidate> chosen = new ArrayList<>();
    for (Candidate candidate : leastSureFirst(pixels, head)) {
      if (chosen.size() < COUNT
          && chosen.stream()
              .allMatch(
                  other ->
                      distancePx(other.pixel, candidate.pixel) > MIN_DISTANCE_SHARE * extentPx)) {
        chosen.add(candidate);
      }
    }
    List<Feature> features = new ArrayList<>();
    for (Candidate place : chosen) {
      Background.Pixel pixel = place.pixel;
      Properties properties =
          new Properties(
              features.size() + 1,
              classes.names().get(place.guess),
              Math.rint(100 * place.probability) / 100,
              String.valueOf(pixel.image().getFileName()),
              pixel.column(),
              pixel.row());
      features.add(new Feature("Feature", new Point("Point", pixel.mapPlace()), properties));
    }
    return Json.write(new Collection("FeatureCollection", features)) + "\n";
  }

  private static List<Candidate> leastSureFirst(List<Background.Pixel> pixels, Head head) {
    List<Candidate> candidates = new ArrayList<>();
    for (Background.Pixel pixel : pixels) {
      float[] probabilities = head.probabilities(pixel.features());
      int guess = Head.best(probabilities);
      if (Double.isFinite(pixel.mapPlace()[0] + pixel.mapPlace()[1])) {
        candidates.add(new Candidate(pixel, guess, probabilities[guess]));
      }
    }
    candidates.sort(Comparator.comparingDouble(Candidate::probability));
    return candidates;
  }

  private static double distancePx(Background.Pixel one, Background.Pixel other) {
    return one.image().equals(other.image())
        ? Math.hypot(one.column() - other.column(), one.row() - other.row())
        : Double.POSITIVE_INFINITY;
  }
}
