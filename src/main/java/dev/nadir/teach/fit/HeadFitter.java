package dev.nadir.teach.fit;

import dev.nadir.classes.ClassList;
import dev.nadir.teach.features.FeatureLayer;
import dev.nadir.teach.fit.LogisticRegression.Example;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Fits a {@link Head} to strokes. Each painted class counts alike, however much of it was painted.
 * Immutable.
 */
public final class HeadFitter {
  private static final int MAX_PIXELS_PER_CLASS = 600;
  private static final int MAX_BACKGROUND_PIXELS = 1200;

  private static final double DECAY_ANEW = 0.03;

  /**
   * If the model has this share of a class's strokes right, the rest is taken for slips of the
   * hand.
   */
  private static final double ALREADY_RIGHT_SHARE = 0.9;

  /**
   * One of the fits that make a correction.
   *
   * @param backgroundWeight what all unpainted ground weighs, against one painted class
   */
  private record Round(double backgroundWeight, double weightDecay) {}

  private static final List<Round> ROUNDS =
      List.of(new Round(0.5, 3), new Round(1, 1), new Round(2, 0.3));

  /** Even a class that is found nowhere is taken to cover this share of the ground. */
  private static final double LEAST_SHARE = 0.005;

  /** The score of a class that nothing speaks for. */
  private static final float NEVER = -30;

  private final ClassList classes;
  private final int sourceClasses;
  private final boolean corrects;
  private final Scaling scaling;
  private final List<float[]> background;

  /**
   * @param layers the first holds the model's own scores
   * @param corrects whether the head adds to those scores; else it replaces them
   * @param background the features of pixels from all over the ground, painted or not
   */
  public HeadFitter(
      ClassList classes, List<FeatureLayer> layers, boolean corrects, List<float[]> background) {
    this.classes = classes;
    this.sourceClasses = layers.get(0).channels();
    this.corrects = corrects;
    this.background = StrokeSample.thinned(background, MAX_BACKGROUND_PIXELS);
    this.scaling = Scaling.measure(background, layers);
  }

  /** The head for these strokes, whose classes must all be in its list. */
  public Head fit(List<StrokeSample> strokes) {
    return corrects ? correct(strokes) : startAnew(strokes);
  }

  private Head startAnew(List<StrokeSample> strokes) {
    List<Example> examples = new ArrayList<>();
    for (int id = 0; id < classes.size(); id++) {
      examples.addAll(examplesOf(id, strokes));
    }
    Head head = scaling.undo(new LogisticRegression(examples, DECAY_ANEW).fit());
    for (int id = 0; id < classes.size(); id++) {
      if (strokesOf(id, strokes).isEmpty()) {
        Arrays.fill(head.weights()[id], 0);
        head.biases()[id] = NEVER;
      }
    }
    return weighByShares(weighByShares(head, head), head);
  }

  /**
   * The strokes make every class seem as common as any other. This favours each by the share of the
   * ground that {@code judge} gives it, so that a rare class does not spread.
   */
  private Head weighByShares(Head judge, Head even) {
    int[] counts = new int[classes.size()];
    background.forEach(pixel -> counts[judge.classify(pixel)]++);
    float[] biases = even.biases().clone();
    for (int id = 0; id < biases.length; id++) {
      biases[id] += (float) Math.log((double) counts[id] / background.size() + LEAST_SHARE);
    }
    return new Head(even.weights(), biases);
  }

  /**
   * Unpainted ground is asked to keep the model's own answer, so that what was right stays right.
   * But some of it is like the strokes, and should change with them. The first fit is blunt, and
   * finds all that is broadly alike. Each later one leaves out what the last one changed, holds the
   * rest more firmly, and may draw finer lines.
   */
  private Head correct(List<StrokeSample> strokes) {
    List<Example> painted = new ArrayList<>();
    boolean[] isCorrected = new boolean[classes.size()];
    for (int id = 0; id < classes.size(); id++) {
      int paintedId = id;
      List<Example> examples = examplesOf(id, strokes);
      double rightShare =
          examples.stream()
              .filter(example -> sourceClassOf(example) == paintedId)
              .mapToDouble(Example::weight)
              .sum();
      isCorrected[id] = !examples.isEmpty() && rightShare < ALREADY_RIGHT_SHARE;
      for (Example example : examples) {
        boolean changes = isCorrected[id] && sourceClassOf(example) != id;
        painted.add(
            changes
                ? example
                : keeping(example.features(), example.startScores(), example.weight()));
      }
    }
    Head head = fitCorrection(painted, background, ROUNDS.get(0));
    for (Round round : ROUNDS.subList(1, ROUNDS.size())) {
      Head last = head;
      head =
          fitCorrection(
              painted,
              background.stream()
                  .filter(pixel -> !changesWithStrokes(pixel, last, isCorrected))
                  .toList(),
              round);
    }
    return head;
  }

  private boolean changesWithStrokes(float[] pixel, Head head, boolean[] isCorrected) {
    float[] probabilities = head.probabilities(pixel);
    int id = Head.best(probabilities);
    return isCorrected[id]
        && probabilities[id] > 0.5
        && id != Head.best(Arrays.copyOf(pixel, sourceClasses));
  }

  private Head fitCorrection(List<Example> painted, List<float[]> kept, Round round) {
    double weight = round.backgroundWeight / background.size();
    Stream<Example> keptExamples =
        kept.stream().map(pixel -> keeping(scaling.apply(pixel), startScores(pixel), weight));
    List<Example> examples = Stream.concat(painted.stream(), keptExamples).toList();
    Head head = scaling.undo(new LogisticRegression(examples, round.weightDecay).fit());
    for (int id = 0; id < sourceClasses; id++) {
      head.weights()[id][id] += 1;
    }
    return head;
  }

  private int sourceClassOf(Example example) {
    return Head.best(Arrays.copyOf(example.startScores(), sourceClasses));
  }

  /** An example that asks for the model's own probabilities. */
  private Example keeping(float[] scaledFeatures, float[] startScores, double weight) {
    float[] target =
        Arrays.copyOf(Head.softmax(Arrays.copyOf(startScores, sourceClasses)), classes.size());
    return new Example(scaledFeatures, startScores, target, weight);
  }

  /** The model's own scores, which are a pixel's first features. A new class starts at 0. */
  private float[] startScores(float[] pixel) {
    return Arrays.copyOf(Arrays.copyOf(pixel, corrects ? sourceClasses : 0), classes.size());
  }

  /**
   * A class's examples weigh 1 in all. A long stroke weighs more than a point, but not in
   * proportion.
   */
  private List<Example> examplesOf(int id, List<StrokeSample> strokes) {
    List<StrokeSample> own = StrokeSample.thinned(strokesOf(id, strokes), MAX_PIXELS_PER_CLASS);
    double total = own.stream().mapToDouble(stroke -> Math.sqrt(stroke.pixels().size())).sum();
    float[] target = new float[classes.size()];
    target[id] = 1;
    List<Example> examples = new ArrayList<>();
    for (StrokeSample stroke : own) {
      List<float[]> pixels =
          StrokeSample.thinned(stroke.pixels(), MAX_PIXELS_PER_CLASS / own.size());
      double weight = Math.sqrt(stroke.pixels().size()) / total / pixels.size();
      pixels.forEach(
          pixel ->
              examples.add(new Example(scaling.apply(pixel), startScores(pixel), target, weight)));
    }
    return examples;
  }

  /** The strokes of one class. */
  public List<StrokeSample> strokesOf(int id, List<StrokeSample> strokes) {
    return strokes.stream()
        .filter(stroke -> classes.idOf(stroke.className()).orElseThrow() == id)
        .toList();
  }
}
